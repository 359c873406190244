#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <optional>
#include <vector>

#include "stillmap/core/pose.h"
#include "stillmap/core/time.h"

namespace stillmap {

// In the sensor's own axes.
struct ImuSample {
  Time time{};
  Eigen::Vector3d angular_velocity = Eigen::Vector3d::Zero();  // rad/s
  Eigen::Vector3d specific_force = Eigen::Vector3d::Zero();    // m/s^2; points up at rest.
};

struct Odometry {
  Time time{};
  Pose start_from_body;
  Eigen::Vector3d velocity = Eigen::Vector3d::Zero();  // Both in the body's axes.
  Eigen::Vector3d angular_velocity = Eigen::Vector3d::Zero();
  Eigen::Vector3d wheel_angles = Eigen::Vector3d::Zero();  // 0 for a wheel that the robot lacks.
  double pan = 0;                                          // By the encoder of the head's joint.
  // Of the step since the last, in the body's axes, if its source knows it.
  std::optional<Matrix6d> step_covariance{};
};

struct LidarPoint {
  Eigen::Vector3f position;  // In the sensor's frame at the point's own time.
  float intensity = 0;       // 0 to 255.
  float seconds = 0;         // Since the start of the scan.
  std::uint16_t ring = 0;
};

struct LidarScan {
  // With fewer points it cannot be tracked.
  static constexpr std::size_t kMinPoints = 100;

  Time start{};
  std::vector<LidarPoint> points;
};

}  // namespace stillmap
