// Folders of images or scans that no list names.

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "stillmap/core/error.h"
#include "stillmap/core/text.h"
#include "stillmap/io/calibration/calibration_file.h"
#include "stillmap/io/calibration/own_format.h"
#include "stillmap/io/cloud/cloud_file.h"
#include "stillmap/io/folder.h"
#include "stillmap/io/recording/layout.h"
#include "stillmap/io/recording/own_files.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

constexpr double kUsualScansPerSecond = 10;

struct ImageFiles {
  fs::path folder;
  std::vector<fs::path> paths = ImagesIn(folder);
};

Layout::Reader<SourceList> ReaderOfFiles(const ImageFiles& files, const Timing& timing) {
  return [=](Warnings& warnings) { return ListFiles(files.folder, files.paths, timing, warnings); };
}

bool ArePairedByTime(const ImageFiles& a, const ImageFiles& b, const Timing& timing) {
  return !b.paths.empty() && TimesInNames(a.paths) && TimesInNames(b.paths) &&
         !fs::exists(timing.file) && !timing.given_rate;
}

// Moves the images whose names say so into a set of their own, unless that leaves none.
ImageFiles SplitOffDepth(ImageFiles& colour) {
  const auto those_named = [&](std::initializer_list<std::string_view> words, bool wanted) {
    std::vector<fs::path> paths;
    std::ranges::copy_if(colour.paths, std::back_inserter(paths), [&](const fs::path& path) {
      const std::string name = Lowered(path.stem().string());
      return std::ranges::any_of(words, [&](auto word) { return Contains(name, word); }) == wanted;
    });
    return paths;
  };
  const std::vector<fs::path> depth = those_named({"depth"}, true);
  if (depth.empty() || depth.size() == colour.paths.size()) return {};
  colour.paths = those_named({"depth"}, false);
  // Labels and the like may lie between them.
  if (auto named = those_named({"color", "colour", "rgb"}, true); !named.empty()) {
    colour.paths = std::move(named);
  }
  return {colour.folder, depth};
}

// A frame that lacks one of its images stays, so that it is counted and takes its time.
std::vector<FrameSources> PairByName(const ImageFiles& colour, const ImageFiles& depth,
                                     const Timing& timing, Warnings& warnings) {
  std::map<std::string, std::array<fs::path, 2>> by_name;
  for (const fs::path& path : colour.paths) by_name[SortingKey(BareName(path))][0] = path;
  for (const fs::path& path : depth.paths) by_name[SortingKey(BareName(path))][1] = path;
  if (by_name.size() == colour.paths.size() + depth.paths.size()) {
    throw InputError(
        fmt::format("no depth image has the number of a colour image; the first are {} and {}. "
                    "Pair them with --associations FILE.",
                    depth.paths[0].string(), colour.paths[0].string()));
  }
  std::vector<fs::path> firsts;
  std::map<fs::path, fs::path> depth_of;
  for (const auto& [name, pair] : by_name) {
    firsts.push_back(pair[0].empty()
                         ? colour.folder / ("the colour image for " + pair[1].filename().string())
                         : pair[0]);
    depth_of[firsts.back()] =
        pair[1].empty() ? depth.folder / ("the depth image for " + pair[0].filename().string())
                        : pair[1];
  }
  const SourceList list = ListFiles(colour.folder, firsts, timing, warnings);
  std::vector<FrameSources> frames;
  frames.reserve(list.times.size());
  for (std::size_t i = 0; i < list.times.size(); ++i) {
    frames.push_back({list.times[i], list.times[i], list.sources[i],
                      depth_of[std::get<fs::path>(list.sources[i])]});
  }
  return frames;
}

void AddDepthImages(const ImageFiles& colour, const ImageFiles& depth, const Timing& timing,
                    Layout& layout) {
  layout.name = "colour and depth images";
  if (depth.paths.empty()) {
    layout.depth = [folder = depth.folder](Warnings&) -> SourceList {
      throw InputError(fmt::format(
          "{} holds no PNG images. Export depth as 16-bit grey PNG, or pass --sensors mono.",
          folder.string()));
    };
    return;
  }
  layout.depth = ReaderOfFiles(depth, timing);
  if (ArePairedByTime(colour, depth, timing)) return;
  layout.pairs = [=](Warnings& warnings) { return PairByName(colour, depth, timing, warnings); };
}

void AddRightImages(const ImageFiles& left, const ImageFiles& right, const Timing& timing,
                    Layout& layout) {
  layout.right = ReaderOfFiles(right, timing);
  if (ArePairedByTime(left, right, timing)) return;
  layout.right = [read_left = layout.colour, folder = right.folder](Warnings&) {
    Warnings given_before;
    SourceList list = read_left(given_before);
    list.name = folder.string();
    for (Source& source : list.sources) source = folder / std::get<fs::path>(source).filename();
    return list;
  };
}

}  // namespace

std::optional<Layout> FindImageFolder(const fs::path& folder, std::optional<double> rate) {
  ImageFiles colour{FindEntry(folder, {"left", "rgb", "color", "colour", "images", "image"})};
  const bool names_count_frames = NamesCountFrames(folder);
  if (colour.paths.empty() && names_count_frames) colour = {folder / "results"};
  if (colour.paths.empty()) colour = {folder};
  if (colour.paths.empty()) return std::nullopt;
  ImageFiles depth{FindEntry(folder, {"depth", "depths", "depth_images", "aligned_depth"})};
  if (!fs::is_directory(depth.folder)) depth = SplitOffDepth(colour);

  const Timing timing{
      .file = folder / "times.txt", .given_rate = rate, .names_count_frames = names_count_frames};
  Layout layout{"image folder", folder, ReaderOfFiles(colour, timing)};
  if (const fs::path right = FindEntry(folder, {"right"});
      colour.folder != folder && fs::is_directory(right)) {
    AddRightImages(colour, {right}, timing, layout);
  }
  if (!depth.folder.empty()) AddDepthImages(colour, depth, timing, layout);
  AddOwnFiles(layout);
  return layout;
}

std::optional<Layout> FindScanFolder(const fs::path& folder, std::optional<double> rate) {
  fs::path scans = FindEntry(folder, {"scans", "velodyne", "velodyne_points", "lidar"});
  fs::path times = folder / "times.txt";
  // KITTI's points have no times, so the middle of each sweep suits them best.
  if (!scans.empty() && fs::is_directory(scans / "data")) {
    times = FindEntry(scans, {"timestamps.txt"});
    scans /= "data";
  }
  if (!fs::is_directory(scans)) scans = folder;
  const std::vector<fs::path> paths = CloudFilesIn(scans);
  // A run's results are no recording.
  if (paths.empty() || (paths.size() == 1 && paths[0].filename() == "map.ply")) return std::nullopt;
  Layout layout{"scan folder", folder};
  layout.scans = [=](Warnings& warnings) {
    return ListFiles(scans, paths, {times, rate, kUsualScansPerSecond, "scans"}, warnings);
  };
  AddOwnFiles(layout);
  layout.lidar_reference = layout.reference;
  return layout;
}

std::optional<Layout> FindSimulatedScans(const fs::path& folder) {
  if (!fs::is_directory(folder / "robots")) return std::nullopt;
  std::set<std::string> lidars;
  for (const fs::directory_entry& robot : fs::directory_iterator(folder / "robots")) {
    if (!robot.is_directory()) continue;
    for (const fs::directory_entry& sensor : fs::directory_iterator(robot)) {
      if (IsLidarCalibration(sensor.path() / kCalibrationFile)) lidars.insert(sensor.path());
    }
  }
  if (lidars.size() > 1) {
    throw InputError(fmt::format("{} has several LiDARs. Name the folder of one: {}.",
                                 folder.string(), fmt::join(lidars, ", ")));
  }
  return lidars.empty() ? std::nullopt : FindScanFolder(*lidars.begin(), std::nullopt);
}

}  // namespace stillmap
