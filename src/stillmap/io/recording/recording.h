#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "stillmap/io/recording/depth_registration.h"
#include "stillmap/io/recording/layout.h"
#include "stillmap/io/recording/scan_stream.h"
#include "stillmap/io/recording/sensor_overrides.h"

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
  std::vector<StampedPose> odometry{};
  std::function<Reference()> read_reference{};  // Empty if there is none.
  Warnings warnings{};
  Readings readings{};  // Given or found. The rig and the samples have them applied.

  // The times of the main sensor's frames or scans.
  std::vector<Time> Times() const;
  // Drops all of those but the ones with these indices, which must rise.
  void Keep(std::span<const std::size_t> indices);
  // Of the sensor whose poses a run gives. Nothing if there is none. Throws InputError.
  std::optional<Trajectory> ReadTruth() const;
};

struct FittedCameras {
  Recording recording;  // With no other sensors yet.
  Calibration stated;
};

// Finds the calibration, and fits it to a few of the frames. Throws InputError.
FittedCameras FitCameras(const std::filesystem::path& path, const Layout& layout,
                         const SensorOverrides& overrides, CameraKind cameras,
                         std::vector<FrameSources> frames, Warnings warnings = {});

// Each chooses the sensors and their calibration, and throws InputError. The main sensor is a
// camera, a LiDAR, or whichever the layout says.
Recording OpenCameraRecording(const std::filesystem::path& path, const Layout& layout,
                              const SensorOverrides& overrides);
Recording OpenLidarRecording(const std::filesystem::path& path, const Layout& layout,
                             const SensorOverrides& overrides);
Recording OpenRecording(const std::filesystem::path& path, const Layout& layout,
                        const SensorOverrides& overrides);

inline Recording OpenCameraRecording(const std::filesystem::path& path,
                                     const SensorOverrides& overrides) {
  return OpenCameraRecording(path, FindLayout(path, overrides), overrides);
}

}  // namespace stillmap
