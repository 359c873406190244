#pragma once

#include <filesystem>
#include <string>

#include "stillmap/core/rig.h"
#include "stillmap/io/yaml_file.h"

// What a camera's calibration.yaml and a LiDAR's have in common.
namespace stillmap {

// Version 2 adds the base. Files without one are written as version 1.
inline constexpr int kCalibrationVersion = 2;

Pose ReadExtrinsics(YamlSection& section, std::string_view key);
std::string FormatExtrinsics(const Pose& pose);
std::string FormatImu(const std::filesystem::path& file, std::string_view extrinsics_key,
                      const Pose& extrinsics, const NoiseDensities& noise);

}  // namespace stillmap
