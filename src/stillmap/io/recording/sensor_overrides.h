#pragma once

#include <filesystem>
#include <optional>

#include "stillmap/io/calibration/calibration.h"

namespace stillmap {

struct SensorChoice {
  CameraKind cameras = CameraKind::kRgbd;
  bool imu = false;
  bool lidar = false;  // It is tracked in place of the cameras.
};

// Which kind of sensor other choices, such as a saved map, call for.
enum class SensorWish : std::uint8_t { kBest, kCamera, kLidar };

// What the user knows better than the recording does.
struct SensorOverrides {
  std::optional<SensorChoice> sensors{};  // By default, the best, and any IMU.
  std::filesystem::path calibration{};
  std::optional<Intrinsics> intrinsics{};
  std::optional<double> depth_units_per_metre{};
  std::optional<double> frames_per_second{};
  Time imu_time_offset{};  // Added to the IMU's stamps.
  std::filesystem::path associations{};
  TopicNames topics{};
  bool wants_lidar = false;
  // Where there is no calibration. The recording then names no source of it.
  bool guesses_lens = false;
  std::string odometry{};  // A file, or a bag's topic.
  SensorWish wish = SensorWish::kBest;
  Readings readings{};
};

}  // namespace stillmap
