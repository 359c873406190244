#pragma once

#include <filesystem>
#include <string_view>

#include "stillmap/core/frame.h"

namespace stillmap {

// The name under which a recording carries its calibration.
inline constexpr std::string_view kCalibrationFile = "calibration.yaml";

struct Calibration {
  RgbdSensor sensor;
  double baseline = 0;  // To the right camera of a rectified pair, in metres; 0 for none.
};

// Throws InputError.
Calibration ReadCalibration(const std::filesystem::path& path);
void WriteCalibration(const std::filesystem::path& path, const Calibration& calibration);

}  // namespace stillmap
