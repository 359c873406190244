#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "stillmap/core/camera.h"
#include "stillmap/core/pose.h"
#include "stillmap/core/time.h"

namespace stillmap {

// The second camera of a stereo pair. It may in fact sit on any side of the first.
struct RightCamera {
  Camera camera;
  Pose right_from_left;
};

enum class CameraKind : std::uint8_t { kRgbd, kStereo, kMono };

// A camera with what gives it depth, if anything does.
struct CameraUnit {
  Camera camera;
  double depth_units_per_metre = 0;  // 0 without depth images.
  std::optional<RightCamera> right{};

  CameraKind kind() const {
    if (depth_units_per_metre > 0) return CameraKind::kRgbd;
    return right ? CameraKind::kStereo : CameraKind::kMono;
  }
};

// The defaults are those of a common MEMS unit.
struct NoiseDensities {
  double gyroscope = 2e-4;           // rad/s per root hertz
  double accelerometer = 2e-3;       // m/s^2 per root hertz
  double gyroscope_walk = 2e-5;      // Of the bias: rad/s per root second
  double accelerometer_walk = 3e-3;  // m/s^2 per root second
};

struct Imu {
  Pose rig_from_imu;
  NoiseDensities noise{};
  Time time_offset{};  // Added to its stamps.
};

// The robot that carries the sensors. Its frame has x forward and z up.
struct Base {
  // Where nothing says how wide the robot is. Hardly any is smaller.
  static constexpr double kLeastRadiusMetres = 0.1;
  // On the floor, its frame is no higher than its axles.
  static constexpr double kMaxHeightMetres = 0.35;

  Pose rig_from_base;
  double radius_metres = kLeastRadiusMetres;  // Of the circle on the floor that it always covers.
};

// The calibration of sensors that are fixed to each other. The rig's frame is that of its main
// sensor: the first camera, or the LiDAR if there is no camera.
struct Rig {
  std::vector<CameraUnit> cameras{};
  std::optional<Pose> rig_from_lidar{};
  std::optional<Imu> imu{};
  std::optional<Pose> rig_from_body{};  // The body whose poses an odometry gives.
  std::optional<Base> base{};

  static Rig Of(const CameraUnit& unit) { return {{unit}}; }
  static Rig OfLidar() { return {.rig_from_lidar = Pose()}; }

  bool has_camera() const { return !cameras.empty(); }
  CameraUnit& main_camera() { return cameras.at(0); }
  const CameraUnit& main_camera() const { return cameras.at(0); }
  // That of the main camera, if there is one.
  std::optional<Camera> MainLens() const {
    return has_camera() ? std::optional(main_camera().camera) : std::nullopt;
  }
  bool MeasuresLengths() const {
    return !has_camera() || main_camera().kind() != CameraKind::kMono;
  }

  // Poses are given out for the IMU where there is one, and else for the main sensor.
  Pose RigFromSensor() const { return imu ? imu->rig_from_imu : Pose(); }
  // With the LiDAR as the main sensor. It has only those others that can be placed against that.
  Rig WithoutCameras() const;
};

}  // namespace stillmap
