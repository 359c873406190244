#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "stillmap/core/time.h"

namespace stillmap {

// One camera's images, in order of time.
struct ImageList {
  std::filesystem::path source;  // What listed them.
  std::vector<Time> times{};
  std::vector<std::filesystem::path> paths{};
};

// Reads rows of a time stamp and a file name in `folder`. Throws InputError.
ImageList ReadImageList(const std::filesystem::path& path, const std::filesystem::path& folder,
                        std::vector<std::string>& warnings);

// A folder's files with one of these extensions, in any case, in numeric order of their names.
std::vector<std::filesystem::path> FilesIn(const std::filesystem::path& folder,
                                           std::initializer_list<std::string_view> extensions);
// The PNG and JPEG files.
std::vector<std::filesystem::path> ImagesIn(const std::filesystem::path& folder);

// Reads one time stamp from each row: a number, or a date and a time of day.
std::vector<Time> ReadTimes(const std::filesystem::path& path, bool must_rise = true);

std::vector<Time> EvenTimes(std::size_t count, double frames_per_second);

}  // namespace stillmap
