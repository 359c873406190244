#pragma once

#include <filesystem>
#include <string_view>

#include "stillmap/core/rig.h"

namespace stillmap {

// The name under which a recording carries its calibration.
inline constexpr std::string_view kCalibrationFile = "calibration.yaml";

struct Calibration {
  Rig rig;
  // Both start from the recording's folder, and are empty if they are not stated.
  std::filesystem::path imu_file{};
  std::filesystem::path lidar_folder{};
};

// Throws InputError.
Calibration ReadCalibration(const std::filesystem::path& path);

void WriteCalibration(const std::filesystem::path& path, const Calibration& calibration);

}  // namespace stillmap
