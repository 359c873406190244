#pragma once

#include <filesystem>

#include "stillmap/io/calibration/calibration.h"

// Our calibration.yaml.
namespace stillmap {

// Whether a file is meant as a calibration.yaml that has no camera, and places the other sensors
// against a LiDAR.
bool IsLidarCalibration(const std::filesystem::path& path);
// Throws InputError.
Calibration ReadLidarCalibration(const std::filesystem::path& path);
void WriteLidarCalibration(const std::filesystem::path& path, const Calibration& calibration);

// A camera's or a LiDAR's. Throws InputError.
Calibration ReadAnyCalibration(const std::filesystem::path& path);

}  // namespace stillmap
