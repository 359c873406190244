#include "stillmap/io/recording/layout.h"

#include <fmt/core.h>

#include <set>
#include "stillmap/core/error.h"
#include "stillmap/io/bag/bag_files.h"
#include "stillmap/io/folder.h"
#include "stillmap/io/recording/sensor_choice.h"
#include "stillmap/io/result_folder.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

// Of the folders in one that is searched for a recording.
constexpr std::size_t kMaxSearchedFolders = 1000;

// All but bags, which are slow to open.
std::optional<Layout> FindFileLayout(const fs::path& folder, const SensorOverrides& overrides) {
  if (auto layout = FindTumLayout(folder, overrides.associations)) return layout;
  for (const auto find : {FindEurocLayout, FindKittiOdometryLayout, FindKittiRawLayout}) {
    if (auto layout = find(folder)) return layout;
  }
  // A bag's folder may hold a picture too, and a folder of images the bag that they came from.
  if (!fs::exists(folder / "metadata.yaml") || !IsBag(folder)) {
    for (const auto find : {FindVideoWithDepth, FindImageFolder}) {
      if (auto layout = find(folder, overrides.frames_per_second)) return layout;
    }
  }
  if (auto layout = FindSimulatedScans(folder)) return layout;
  return IsBag(folder) ? std::nullopt : FindScanFolder(folder, overrides.frames_per_second);
}

Layout FoundIn(const fs::path& folder, Layout layout) {
  layout.warnings.push_back(fmt::format("the recording in {} is taken.", folder.string()));
  return layout;
}

// The recording whose images lie in this folder.
std::optional<Layout> FindLayoutAbove(const fs::path& folder,
                                      const SensorOverrides& overrides) try {
  const fs::path own = (fs::absolute(folder) / "").lexically_normal();
  const fs::path above = own.parent_path().parent_path();
  std::optional<Layout> layout = FindFileLayout(above, overrides);
  if (!layout || !layout->colour || !layout->calibration) return std::nullopt;
  Warnings told_later;
  const std::string first = NameOf(layout->colour(told_later).sources.at(0));
  if (!fs::path(first).lexically_normal().string().starts_with(own.string())) return std::nullopt;
  return FoundIn(above, std::move(*layout));
} catch (const std::runtime_error&) {
  return std::nullopt;  // The user did not name that folder.
}

// As archives unpack. A run's results are not searched, since they may hold pictures.
std::optional<Layout> FindLayoutBelow(const fs::path& folder, const SensorOverrides& overrides) {
  if (fs::exists(folder / kSummaryFileName)) return std::nullopt;
  std::set<std::string> found;
  std::size_t searched = 0;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const std::string name = entry.path().filename().string();
    if (!entry.is_directory() || name.starts_with('.') || name == "__MACOSX") continue;
    if (++searched > kMaxSearchedFolders) return std::nullopt;
    try {
      if (FindFileLayout(entry, overrides) || IsBag(entry)) found.insert(entry.path());
    } catch (const fs::filesystem_error&) {
      continue;  // Such as lost+found.
    }
  }
  if (found.empty()) return std::nullopt;
  if (found.size() > 1) {
    throw InputError(fmt::format("{} holds {} recordings. Name one, such as {}.", folder.string(),
                                 found.size(), *found.begin()));
  }
  const fs::path below = *found.begin();
  std::optional<Layout> layout = FindFileLayout(below, overrides);
  return FoundIn(below, layout ? std::move(*layout) : BagLayout(below, overrides));
}

std::optional<Layout> FindFolderLayout(const fs::path& folder, const SensorOverrides& overrides) {
  std::optional<Layout> layout = FindFileLayout(folder, overrides);
  if (!layout && IsBag(folder)) return BagLayout(folder, overrides);
  const bool needs_no_calibration =
      overrides.intrinsics || !overrides.calibration.empty() || overrides.guesses_lens;
  if (layout && (layout->calibration || !layout->colour || needs_no_calibration)) return layout;
  if (auto above = FindLayoutAbove(folder, overrides)) return above;
  return layout ? layout : FindLayoutBelow(folder, overrides);
}

Layout FindAnyLayout(const fs::path& path, const SensorOverrides& overrides) {
  const std::string name = path.string();
  if (!fs::exists(path)) throw InputError(fmt::format("{} does not exist.", name));
  if (fs::is_regular_file(path)) {
    if (fs::is_empty(path)) throw InputError(fmt::format("{} is empty.", name));
    if (IsBag(path)) return BagLayout(path, overrides);
    if (!HasExtension(path, {".txt", ".csv"})) {
      return VideoLayout(path, overrides.frames_per_second);
    }
    if (auto layout = FindTumLayout(fs::absolute(path).parent_path(), path)) {
      return std::move(*layout);
    }
  }
  const char* const expected =
      "A recording is a bag, a video, a folder of images or scans, or a folder in the layout of "
      "TUM "
      "(rgb.txt), EuRoC (mav0) or KITTI (image_0 or image_00).";
  if (!fs::is_directory(path)) {
    throw InputError(fmt::format("{} is neither a file nor a folder. {}", name, expected));
  }
  if (fs::is_empty(path)) throw InputError(fmt::format("{} is empty. {}", name, expected));
  if (auto layout = FindFolderLayout(path, overrides)) return std::move(*layout);
  throw InputError(fmt::format("{} has no rgb.txt and no images. {}", name, expected));
}

}  // namespace

Layout FindLayout(const fs::path& path, const SensorOverrides& overrides) {
  Layout layout = FindAnyLayout(path, overrides);
  const auto& [image, depth, right, imu, lidar] = overrides.topics;
  if (!layout.bag && !(image + depth + right + imu + lidar).empty()) {
    throw InputError(fmt::format("a flag names a topic, but {} is not a bag.", path.string()));
  }
  if (!overrides.associations.empty() && !fs::is_directory(path)) {
    throw InputError(fmt::format("--associations goes with a folder of images, which {} is not.",
                                 path.string()));
  }
  if (!layout.bag) layout.tracks_lidar = ShouldTrackLidar(layout, overrides);
  return layout;
}

}  // namespace stillmap
