#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "stillmap/core/rig.h"

namespace stillmap::robot {

// Which joints a behaviour may move. The short names are those of Bonetto's thesis, chapter 2.
enum class Platform : std::uint8_t {
  kOmni,          // Any way on the floor, with a fixed camera.
  kHh,            // The same, and the camera pans.
  kOc,            // The base never turns; only the camera does.
  kY0,            // The base cannot go sideways, and the camera pans.
  kDifferential,  // The same with a fixed camera.
  kDrone,
};

inline constexpr std::array<std::string_view, 6> kPlatformNames = {"omni", "hh",           "oc",
                                                                   "y0",   "differential", "drone"};

constexpr std::string_view NameOf(Platform platform) {
  return kPlatformNames[static_cast<int>(platform)];
}

struct Body {
  Platform platform = Platform::kOmni;
  double radius = 0.23;
  double height = 0.8;
  double max_speed = 1;
  double max_turn_rate = 1;  // Of the base, of the joint, and of both together.

  bool Flies() const { return platform == Platform::kDrone; }
  bool Pans() const { return platform >= Platform::kHh && platform <= Platform::kY0; }
  bool Slides() const { return platform != Platform::kY0 && platform != Platform::kDifferential; }
  bool TurnsBase() const { return platform != Platform::kOc; }
};

// `sensor` is the name in its messages.
struct Extrinsics {
  std::string sensor;
  Pose carrier_from_sensor;
};

// The base has x forward and z up, and its origin on the floor unless it flies. The head is the
// base, moved to `pan_axis` and turned about z by the pan joint.
struct Description {
  Body body;
  CameraUnit camera_unit;  // With depth.
  Extrinsics camera;       // On the head.
  std::string odometry;
  Eigen::Vector3d pan_axis = Eigen::Vector3d::Zero();
  std::optional<Extrinsics> base_imu{};
  std::optional<Extrinsics> head_imu{};
  std::optional<Extrinsics> scanner{};  // A level 2D LiDAR on the base.
};

}  // namespace stillmap::robot
