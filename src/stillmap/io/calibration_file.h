#pragma once

#include <filesystem>
#include <string_view>

#include "stillmap/core/rig.h"

namespace stillmap {

// The name under which a recording carries its calibration.
inline constexpr std::string_view kCalibrationFile = "calibration.yaml";

struct Calibration {
  Rig rig;
  std::filesystem::path imu_file{};  // From the recording's folder. Empty if it is not stated.
};

// Throws InputError.
Calibration ReadCalibration(const std::filesystem::path& path);

void WriteCalibration(const std::filesystem::path& path, const Calibration& calibration);

}  // namespace stillmap
