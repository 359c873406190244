#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "stillmap/core/rig.h"
#include "stillmap/io/calibration/camera_info.h"
#include "stillmap/io/recording/layout.h"
#include "stillmap/lidar/options.h"

namespace stillmap {

// What the user says of a session. Those that have a flag of `run` mean the same.
struct SessionSettings {
  std::filesystem::path calibration{};
  std::vector<double> intrinsics{};
  std::optional<double> depth_scale{};
  bool uses_imu = false;
  std::filesystem::path map{};  // It is only read.
  bool localise_only = false;
  std::filesystem::path autosave{};
  std::filesystem::path segmenter{};
  std::optional<std::vector<std::string>> dynamic_classes{};
  int threads = 0;              // 0 for all cores.
  std::optional<int> map_id{};  // Of the file's maps, the one to localise in.
  std::vector<double> body_box{};
  std::vector<std::string> assume{};
};

// What the giver of the frames knows of its sensors. A calibration file goes before it.
struct KnownSensors {
  std::optional<Calibration> camera{};
  std::optional<CameraInfo> camera_info{};  // In place of that, where it can be read in two ways.
  bool is_rectified = false;
  UsualDepthScale depth_scale = kGuessedDepthScale;
  CalibrationCompleter complete_calibration{};
  Rig lidar = Rig::OfLidar();
};

// With the number of threads settled. Throws InputError for whatever can be refused before the
// first frame, but for the map's content.
SessionSettings Checked(SessionSettings settings);

SensorOverrides OverridesOf(const SessionSettings& settings);
lidar::Options LidarOptionsOf(const SessionSettings& settings);

}  // namespace stillmap
