#pragma once

#include "stillmap/io/calibration/calibration.h"

// A calibration.yaml that has no camera, and places the other sensors against a LiDAR.
namespace stillmap {

// Whether a file is meant as one, sound or not.
bool IsLidarCalibration(const std::filesystem::path& path);
// Throws InputError.
Calibration ReadLidarCalibration(const std::filesystem::path& path);
void WriteLidarCalibration(const std::filesystem::path& path, const Calibration& calibration);

// Of either kind. Throws InputError.
Calibration ReadAnyCalibration(const std::filesystem::path& path);

}  // namespace stillmap
