#pragma once

#include "stillmap/core/lidar_rig.h"
#include "stillmap/io/calibration/calibration.h"

// A calibration.yaml that has no camera, and places the other sensors against a LiDAR.
namespace stillmap {

struct LidarCalibration {
  LidarRig rig{};
  std::filesystem::path imu_file{};  // From the recording's folder.
  Time imu_time_offset{};
};

// Whether a file is meant as one, sound or not.
bool IsLidarCalibration(const std::filesystem::path& path);
// Throws InputError.
LidarCalibration ReadLidarCalibration(const std::filesystem::path& path);
void WriteLidarCalibration(const std::filesystem::path& path, const LidarCalibration& calibration);

// What a camera's calibration says of its LiDAR.
LidarCalibration LidarPartOf(const Calibration& calibration);

}  // namespace stillmap
