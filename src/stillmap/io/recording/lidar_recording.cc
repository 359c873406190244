#include "stillmap/io/recording/recording.h"

#include <fmt/core.h>

#include "stillmap/core/error.h"
#include "stillmap/io/calibration/calibration_file.h"
#include "stillmap/io/calibration/own_format.h"
#include "stillmap/io/recording/motion_sensor_choice.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

struct LidarSetup {
  Calibration calibration{Rig::OfLidar()};
  std::optional<Calibration> of_camera{};
};

LidarSetup ReadSetup(const Layout& layout, const SensorOverrides& overrides, Warnings& warnings) {
  const bool is_given = !overrides.calibration.empty();
  const fs::path file = is_given ? overrides.calibration : layout.root / kCalibrationFile;
  LidarSetup setup;
  if (!is_given && layout.bag) return setup;
  if (IsLidarCalibration(file)) return {ReadLidarCalibration(file)};
  if (is_given) {
    setup.of_camera = ReadCalibration(file);
  } else if (layout.calibration) {
    try {
      setup.of_camera = layout.calibration({.images = {}, .imu = true});
    } catch (const InputError& error) {
      // Scans need no calibration, unless that is what names them.
      if (!layout.scans) throw;
      warnings.push_back(fmt::format("the calibration is not used: {}", error.what()));
    }
  }
  if (setup.of_camera) {
    setup.calibration = {setup.of_camera->rig.WithoutCameras(), setup.of_camera->imu_file};
  }
  return setup;
}

std::function<Reference()> ReferenceOfLidar(const Layout& layout, const LidarSetup& setup) {
  if (layout.lidar_reference) return layout.lidar_reference;
  const std::optional<Pose> extrinsics =
      setup.of_camera ? setup.of_camera->rig.Find(kLidarId) : std::nullopt;
  if (!layout.reference || !extrinsics) return {};
  return [read = layout.reference, lidar_from_camera = extrinsics->Inverse()] {
    Reference reference = read();
    reference.camera_from_reference = lidar_from_camera * reference.camera_from_reference;
    return reference;
  };
}

}  // namespace

Recording OpenLidarRecording(const fs::path& path, const Layout& layout,
                             const SensorOverrides& overrides) {
  Recording recording{.rig = Rig::OfLidar(),
                      .layout = layout.name,
                      .warnings = layout.warnings,
                      .readings = overrides.readings};
  LidarSetup setup = ReadSetup(layout, overrides, recording.warnings);
  recording.read_reference = ReferenceOfLidar(layout, setup);
  Layout::Reader<SourceList> read_scans = layout.scans;
  if (!read_scans && setup.of_camera && !setup.of_camera->lidar_folder.empty()) {
    const fs::path folder = layout.root / setup.of_camera->lidar_folder;
    const std::optional<Layout> own = FindScanFolder(folder, overrides.frames_per_second);
    if (!own) throw InputError(fmt::format("{} has no scans.", folder.string()));
    read_scans = own->scans;
    if (own->lidar_reference) recording.read_reference = own->lidar_reference;
    if (IsLidarCalibration(folder / kCalibrationFile)) {
      setup.calibration.rig.Borrow(ReadLidarCalibration(folder / kCalibrationFile).rig,
                                   kOdometryId);
    }
  }
  if (!read_scans) {
    throw InputError(
        fmt::format("--sensors asks for a LiDAR, but {} has no scans.", path.string()));
  }
  const SourceList& list = recording.scans.list = read_scans(recording.warnings);
  recording.scans.traits = SampleScans(list.sources);
  if (recording.scans.traits.is_flat) {
    throw InputError(
        fmt::format("the scans of {} lie in one plane, but a run needs a 3D LiDAR.", list.name));
  }
  if (recording.scans.traits.seconds == 0) {
    recording.warnings.emplace_back("the points have no times, so deskewing is off.");
  }
  if (recording.scans.traits.intensity_range == 0) {
    recording.warnings.emplace_back(
        "the points have no intensity, so reflections are not filtered.");
  }
  recording.topics.lidar = layout.topics.lidar;

  Rig& stated = setup.calibration.rig;
  if (!stated.Has(kImuId) && layout.lidar_from_imu) stated.PlaceImu(*layout.lidar_from_imu);
  recording.rig.base = stated.base ? stated.base : layout.lidar_base;
  AddImu(path, layout, setup.calibration, overrides, recording);
  AddOdometry(layout, setup.calibration, overrides.odometry, recording);
  return recording;
}

}  // namespace stillmap
