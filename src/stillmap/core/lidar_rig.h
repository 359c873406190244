#pragma once

#include <optional>

#include "stillmap/core/base.h"
#include "stillmap/core/rig.h"

namespace stillmap {

// A LiDAR, and what else tells how it moves.
struct LidarRig {
  std::optional<Pose> lidar_from_imu{};
  NoiseDensities imu_noise{};
  std::optional<Pose> lidar_from_body{};  // The body whose poses an odometry gives.
  std::optional<Base> base{};

  // Poses are given out for the IMU where there is one, and else for the LiDAR.
  Pose LidarFromSensor() const { return lidar_from_imu.value_or(Pose()); }
};

}  // namespace stillmap
