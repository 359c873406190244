#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "stillmap/io/recording/source.h"

// Faults are InputErrors.
namespace stillmap {

using Warnings = std::vector<std::string>;

// One sensor's images or scans, in order of time.
struct SourceList {
  std::string name;  // What listed them.
  std::vector<Time> times{};
  std::vector<Source> sources{};
};

// Sorts, and drops repeated stamps, with a warning that counts both.
SourceList InOrder(SourceList list, Warnings& warnings);

// Reads rows of a time stamp and a file name in `folder`.
SourceList ReadImageList(const std::filesystem::path& path, const std::filesystem::path& folder,
                         Warnings& warnings);
// Reads rows of two such pairs, for colour and depth in either order.
std::vector<FrameSources> ReadAssociations(const std::filesystem::path& path,
                                           const std::filesystem::path& folder, Warnings& warnings);

// Where files that no list names get their times.
struct Timing {
  std::filesystem::path file;  // It need not exist.
  std::optional<double> given_rate;
  double usual_rate = 30;
  std::string_view items = "images";
  bool names_count_frames = false;  // So that those which were left out take their time too.
};

// By the file of times, else the given rate, else stamps in the names, else the usual rate.
SourceList ListFiles(const std::filesystem::path& folder,
                     std::span<const std::filesystem::path> paths, const Timing& timing,
                     Warnings& warnings);
// Names are time stamps if they have a fraction, or are too large to count frames.
std::optional<std::vector<Time>> TimesInNames(std::span<const std::filesystem::path> paths);

// The last number in its name.
std::optional<int> FrameNumberOf(const std::filesystem::path& name);
// Without the words that say what kind of image it is: 000001 for frame-000001.depth.png.
std::string BareName(const std::filesystem::path& path);

// Reads one time stamp from each row: a number, or a date and a time of day.
std::vector<Time> ReadTimes(const std::filesystem::path& path);

}  // namespace stillmap
