#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <variant>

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

// Names one sensor of a rig, and its messages.
using SensorId = std::string;

// The sensor of each kind that a recording or a calibration file gives.
inline constexpr const char* kCameraId = "camera";
inline constexpr const char* kImuId = "imu";
inline constexpr const char* kLidarId = "lidar";
inline constexpr const char* kOdometryId = "odometry";

struct Sensor {
  Pose rig_from_sensor{};  // An odometry's frame is that of the body whose poses it gives.
  std::variant<std::monostate, CameraUnit, NoiseDensities> intrinsics{};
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
// sensor, as in calibration files: the camera, or the LiDAR if there is no camera.
struct Rig {
  std::map<SensorId, Sensor, std::less<>> sensors{};
  std::optional<Base> base{};

  static Rig Of(const CameraUnit& unit);
  static Rig OfLidar();

  bool Has(std::string_view id) const { return sensors.contains(id); }
  // The sensor's extrinsics, if the rig has it.
  std::optional<Pose> Find(std::string_view id) const;
  // These throw std::out_of_range unless the rig has it.
  const Sensor& at(const SensorId& id) const { return sensors.at(id); }
  const Pose& RigFrom(const SensorId& id) const { return at(id).rig_from_sensor; }
  const NoiseDensities& imu_noise() const;
  const CameraUnit& main_camera() const;
  CameraUnit& main_camera();

  // Adds a sensor that has no intrinsics, if its extrinsics are known.
  void Place(const SensorId& id, const std::optional<Pose>& rig_from_sensor);
  void PlaceImu(const Pose& rig_from_imu, const NoiseDensities& noise = {}, Time time_offset = {});
  // Adds a sensor of another calibration of the same rig, if that has it and this has not.
  void Borrow(const Rig& other, const SensorId& id);

  bool has_camera() const { return Has(kCameraId); }
  SensorId MainId() const { return has_camera() ? kCameraId : kLidarId; }
  // That of the main camera, if there is one.
  std::optional<Camera> MainLens() const;
  bool MeasuresLengths() const;

  // Unless it is known, the base is the main sensor, with x forward and z up.
  Pose RigFromBase() const;
  // Poses are given out for the IMU where there is one, and else for the main sensor.
  Pose RigFromSensor() const { return Find(kImuId).value_or(Pose()); }
  // With the LiDAR as the main sensor. It has only those others that can be placed against that.
  Rig WithoutCameras() const;
};

}  // namespace stillmap
