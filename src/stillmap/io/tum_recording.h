#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "stillmap/core/frame.h"
#include "stillmap/io/image_file.h"

namespace stillmap {

struct FrameFiles {
  Time time{};
  Time depth_time{};
  std::filesystem::path colour;
  std::filesystem::path depth;
};

// What the user knows better than the recording does.
struct SensorOverrides {
  std::optional<Intrinsics> intrinsics;
  std::optional<double> depth_units_per_metre;
};

struct Recording {
  RgbdSensor sensor;
  std::string calibration_source;
  std::vector<FrameFiles> frames;  // In order of time.
  std::optional<std::filesystem::path> ground_truth;
  std::vector<std::string> warnings;
};

// Opens a folder with rgb.txt and depth.txt, pairing each colour image with the depth image nearest
// in time. Throws InputError.
Recording OpenTumRecording(const std::filesystem::path& folder, const SensorOverrides& overrides);

// Throws InputError if either image is missing, damaged or not of the camera's size.
void LoadFrame(const FrameFiles& files, const Camera& camera, ImageReader& reader,
               RgbdFrame& frame);

}  // namespace stillmap
