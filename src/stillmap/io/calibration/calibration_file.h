#pragma once

#include <filesystem>
#include <string_view>

#include "stillmap/io/calibration/calibration.h"

namespace stillmap {

// The name under which a recording carries its calibration.
inline constexpr std::string_view kCalibrationFile = "calibration.yaml";

// Any of those in formats.h, told apart by content. Where a calibration
// is spread over files, any of them or their folder will do. Throws InputError.
Calibration ReadCalibration(const std::filesystem::path& path, const ImageHint& hint = {});

// Whether a file or a folder is meant as one, sound or not.
bool IsCalibration(const std::filesystem::path& path);

// In our format.
void WriteCalibration(const std::filesystem::path& path, const Calibration& calibration);

}  // namespace stillmap
