#include "stillmap/io/recording/layout.h"

#include <fmt/core.h>

#include "stillmap/core/error.h"
#include "stillmap/io/bag/bag_files.h"
#include "stillmap/io/calibration/calibration_file.h"
#include "stillmap/io/folder.h"
#include "stillmap/io/recording/known_cameras.h"
#include "stillmap/io/recording/sensor_choice.h"
#include "stillmap/io/trajectory_file.h"
#include "stillmap/io/video_file.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

std::optional<Layout> FindFolderLayout(const fs::path& folder, const SensorOverrides& overrides) {
  if (auto layout = FindTumLayout(folder, overrides.associations)) return layout;
  for (const auto find : {FindEurocLayout, FindKittiOdometryLayout, FindKittiRawLayout}) {
    if (auto layout = find(folder)) return layout;
  }
  // A bag's folder may hold a picture too, and a folder of images the bag that they came from.
  if (!fs::exists(folder / "metadata.yaml") || !IsBag(folder)) {
    if (auto layout = FindImageFolder(folder, overrides.frames_per_second)) return layout;
  }
  if (auto layout = FindSimulatedScans(folder)) return layout;
  if (IsBag(folder)) return BagLayout(folder, overrides);
  return FindScanFolder(folder, overrides.frames_per_second);
}

Layout VideoLayout(const fs::path& file, std::optional<double> rate) {
  return {"video", file.parent_path(), [=](Warnings&) {
            SourceList list{file.string(), ReadVideoTimes(file)};
            if (rate) list.times = EvenTimes(list.times.size(), *rate);
            const auto shared = std::make_shared<const fs::path>(file);
            for (std::size_t i = 0; i < list.times.size(); ++i) {
              list.sources.emplace_back(VideoFrame{shared, i});
            }
            return list;
          }};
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

void AddOwnFiles(Layout& layout) {
  if (const fs::path path = layout.root / kCalibrationFile; fs::exists(path)) {
    layout.calibration_source = path.string();
    layout.calibration = [path](const CalibrationRequest& request) {
      return ReadCalibration(path, request.images);
    };
  } else if (const std::optional<KnownCamera> known = RecogniseCamera(layout.root)) {
    layout.calibration_source =
        fmt::format("published for {}, recognised by the folder's name", known->name);
    layout.calibration = [camera = *known](const CalibrationRequest&) {
      return Calibration{Rig::Of({Camera(camera.intrinsics, camera.width, camera.height)})};
    };
    layout.depth_scale = {};
  }
  if (const fs::path path = layout.root / "groundtruth.txt"; fs::exists(path)) {
    layout.reference = [path] { return Reference{ReadTrajectory(path)}; };
  }
}

}  // namespace stillmap
