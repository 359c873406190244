#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "stillmap/io/frame_loader.h"
#include "stillmap/io/layout.h"

namespace stillmap {

struct SensorChoice {
  CameraKind cameras = CameraKind::kRgbd;
  bool imu = false;
};

// What the user knows better than the recording does.
struct SensorOverrides {
  std::optional<SensorChoice> sensors{};  // By default, the best cameras and any IMU.
  std::filesystem::path calibration{};
  std::optional<Intrinsics> intrinsics{};
  std::optional<double> depth_units_per_metre{};
  std::optional<double> frames_per_second{};
  Time imu_time_offset{};  // Added to the IMU's stamps.
  bool wants_lidar = false;
};

struct ScanFile {
  Time start{};
  std::filesystem::path path;
};

struct Recording {
  Rig rig;  // Only the sensors that are used.
  std::string layout;
  std::string calibration_source;
  std::vector<FrameFiles> frames;  // In order of time, as are the samples.
  std::vector<ImuSample> imu;
  std::function<Reference()> read_reference;  // Empty if there is none.
  std::vector<std::string> warnings;
  std::vector<ScanFile> scans{};
};

// Opens a video or a folder, whose layout is told by its content. Throws InputError.
Recording OpenRecording(const std::filesystem::path& path, const SensorOverrides& overrides);

// The IMU's samples after the first `taken`, up to one at or after `time`. Adds them to `taken`.
std::span<const ImuSample> SamplesUpTo(const Recording& recording, Time time, std::size_t& taken);

}  // namespace stillmap
