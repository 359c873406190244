#pragma once

#include <cstdint>
#include <optional>

#include "stillmap/core/base.h"
#include "stillmap/core/camera.h"
#include "stillmap/core/pose.h"

namespace stillmap {

// The second camera of a stereo pair. It may in fact sit on any side of the first.
struct RightCamera {
  Camera camera;
  Pose right_from_left;
};

// The defaults are those of a common MEMS unit.
struct NoiseDensities {
  double gyroscope = 2e-4;           // rad/s per root hertz
  double accelerometer = 2e-3;       // m/s^2 per root hertz
  double gyroscope_walk = 2e-5;      // Of the bias: rad/s per root second
  double accelerometer_walk = 3e-3;  // m/s^2 per root second
};

struct Imu {
  Pose camera_from_imu;
  NoiseDensities noise{};
};

enum class CameraKind : std::uint8_t { kRgbd, kStereo, kMono };

// A camera, and the sensors that are fixed to it.
struct Rig {
  Camera camera;
  double depth_units_per_metre = 0;  // 0 without depth images.
  std::optional<RightCamera> right{};
  std::optional<Imu> imu{};
  std::optional<Pose> camera_from_lidar{};
  std::optional<Base> base{};

  CameraKind kind() const {
    if (depth_units_per_metre > 0) return CameraKind::kRgbd;
    return right ? CameraKind::kStereo : CameraKind::kMono;
  }

  // Poses are given out for the IMU where there is one, and else for the camera.
  Pose CameraFromSensor() const { return imu ? imu->camera_from_imu : Pose(); }
};

}  // namespace stillmap
