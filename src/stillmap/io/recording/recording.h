#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "stillmap/io/recording/depth_registration.h"
#include "stillmap/io/recording/imu_choice.h"
#include "stillmap/io/recording/scan_stream.h"

namespace stillmap {

// How the images as they are stored become those of the rig.
struct Decoding {
  int shift = 8;  // Of 16-bit colour or grey.
  // The stored depth's. The rig's are the same unless that is in reals.
  double depth_units_per_metre = 0;
  bool has_real_depth = false;
  std::string depth_scale_source{};
  std::shared_ptr<const DepthRegistration> registration{};
};

struct Recording {
  Rig rig;  // Only the sensors that are used.
  std::string layout{};
  std::string calibration_source{};
  TopicNames topics{};
  Decoding decoding{};
  std::vector<FrameSources> frames{};  // In order of time, as are the samples.
  std::vector<ImuSample> imu{};
  Scans scans{};
  std::function<Reference()> read_reference{};  // Empty if there is none.
  Warnings warnings{};
};

struct FittedCameras {
  Recording recording;  // With no other sensors yet.
  Calibration stated;
};

// Finds the calibration, and fits it to a few of the frames. Throws InputError.
FittedCameras FitCameras(const std::filesystem::path& path, const Layout& layout,
                         const SensorOverrides& overrides, CameraKind cameras,
                         std::vector<FrameSources> frames, Warnings warnings = {});

// Chooses the sensors and their calibration. Throws InputError.
Recording OpenRecording(const std::filesystem::path& path, const Layout& layout,
                        const SensorOverrides& overrides);
inline Recording OpenRecording(const std::filesystem::path& path,
                               const SensorOverrides& overrides) {
  return OpenRecording(path, FindLayout(path, overrides), overrides);
}

}  // namespace stillmap
