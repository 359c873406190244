#pragma once

#include "stillmap/core/lidar_rig.h"
#include "stillmap/io/recording/layout.h"
#include "stillmap/io/recording/scan_stream.h"

namespace stillmap {

struct LidarRecording {
  LidarRig rig{};  // Only the sensors that are used.
  std::string layout{};
  TopicNames topics{};
  Scans scans{};
  std::vector<ImuSample> imu{};
  std::vector<StampedPose> odometry{};
  // Its "camera" is the LiDAR. Empty if there is none.
  std::function<Reference()> read_reference{};
  Warnings warnings{};
};

// Throws InputError.
LidarRecording OpenLidarRecording(const std::filesystem::path& path, const Layout& layout,
                                  const SensorOverrides& overrides);

}  // namespace stillmap
