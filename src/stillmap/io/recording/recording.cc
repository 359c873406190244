#include "stillmap/io/recording/recording.h"

#include <fmt/core.h>

#include <algorithm>

#include "stillmap/core/error.h"
#include "stillmap/io/calibration/calibration_file.h"
#include "stillmap/io/recording/camera_readings.h"
#include "stillmap/io/recording/camera_setup.h"
#include "stillmap/io/recording/motion_sensor_choice.h"
#include "stillmap/io/recording/pairing.h"
#include "stillmap/io/recording/stretching.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

// A smaller image leaves no room for patches on the coarse levels of its pyramid.
constexpr int kMinImageSide = 96;

CameraKind ChooseCameras(const fs::path& path, const Layout& layout,
                         const SensorOverrides& overrides) {
  if (!layout.refusal.empty()) throw InputError(layout.refusal);
  if (!layout.colour) {
    throw InputError(fmt::format("{} has no images.", path.string()));
  }
  if (!overrides.sensors) {
    if (layout.depth) return CameraKind::kRgbd;
    return layout.right ? CameraKind::kStereo : CameraKind::kMono;
  }
  const CameraKind chosen = overrides.sensors->cameras;
  if ((chosen == CameraKind::kRgbd && !layout.depth) ||
      (chosen == CameraKind::kStereo && !layout.right)) {
    const bool is_depth = chosen == CameraKind::kRgbd;
    throw InputError(fmt::format(
        "--sensors asks for {} images, but {} has none{}.", is_depth ? "depth" : "right",
        path.string(),
        layout.bag ? fmt::format(" that it can tell. See --{}-topic", is_depth ? "depth" : "right")
                   : ""));
  }
  return chosen;
}

// A file of the usual name may be another program's, so flags that settle everything do without it.
std::optional<Calibration> FindCalibration(const Layout& layout, const SensorOverrides& overrides,
                                           const CalibrationRequest& request) {
  if (!overrides.calibration.empty()) return ReadCalibration(overrides.calibration, request.images);
  if (!layout.calibration || (layout.bag && overrides.intrinsics)) return std::nullopt;
  try {
    return layout.calibration(request);
  } catch (const InputError& error) {
    if (overrides.guesses_lens) return std::nullopt;
    if (layout.bag) {
      throw InputError(
          fmt::format("{} Pass --calib FILE, or --intrinsics fx,fy,cx,cy.", error.what()));
    }
    if (request.cameras == CameraKind::kStereo || request.imu) throw;
    const bool needs_scale = request.cameras == CameraKind::kRgbd;
    if (overrides.intrinsics && (!needs_scale || overrides.depth_units_per_metre)) {
      return std::nullopt;
    }
    throw InputError(fmt::format("{} To do without the file, pass --intrinsics{}.", error.what(),
                                 needs_scale ? " and --depth-scale" : ""));
  }
}

Camera ChooseCamera(const fs::path& path, const std::optional<Calibration>& stated,
                    const SensorOverrides& overrides, const ImageHint& images, Warnings& warnings) {
  if (overrides.intrinsics) return {*overrides.intrinsics, images.width, images.height};
  if (stated) {
    return FitToImages(stated->rig.main_camera().camera, {images.width, images.height}, warnings);
  }
  if (overrides.guesses_lens) {
    const double side = std::max(images.width, images.height);
    return {{side, side, images.width / 2., images.height / 2.}, images.width, images.height};
  }
  throw InputError(
      fmt::format("no calibration found for {}. Pass --calib FILE, or --intrinsics fx,fy,cx,cy.",
                  path.string()));
}

CameraReading CamerasAsRead(const fs::path& path, const Layout& layout,
                            const SensorOverrides& overrides, CameraKind cameras,
                            const ImageSample& sample, const Readings& readings) {
  CalibrationRequest request{sample.colour, cameras,
                             overrides.sensors ? overrides.sensors->imu : bool{layout.imu}};
  request.images.is_rectified = readings.IsRectified(layout.is_rectified);
  request.images.readings = readings;
  const std::optional<Calibration> found = FindCalibration(layout, overrides, request);
  Warnings warnings;
  const Camera camera = ChooseCamera(path, found, overrides, sample.colour, warnings);
  CameraReading reading{readings, found.value_or(Calibration{Rig::Of({camera})}), camera};
  if (found) reading.source = layout.calibration_source;
  if (!overrides.calibration.empty()) {
    reading.source = fmt::format("{} ({})", overrides.calibration.string(), reading.stated.format);
  }
  if (overrides.intrinsics) reading.source = "--intrinsics";
  if (layout.complete_calibration) layout.complete_calibration(request, reading.stated);
  reading.warnings = std::move(warnings);
  std::ranges::copy(reading.stated.warnings, std::back_inserter(reading.warnings));
  if (cameras == CameraKind::kRgbd) FitDepthCamera(sample, reading);
  if (cameras == CameraKind::kStereo) FitRightCamera(sample, reading);
  return reading;
}

UsualDepthScale UsualScaleFor(const Layout& layout, const SensorOverrides& overrides,
                              const CameraReading& reading) {
  if (layout.depth_scale.basis != DepthScaleBasis::kNone) return layout.depth_scale;
  // With a lens that is guessed too, no length is right anyway.
  if (overrides.guesses_lens && reading.source.empty()) return kGuessedDepthScale;
  if (overrides.calibration.empty() || !layout.calibration) return {};
  try {
    const double units = layout.calibration({}).rig.main_camera().depth_units_per_metre;
    return {units, "the recording's own calibration",
            units > 0 ? DepthScaleBasis::kKnown : DepthScaleBasis::kNone};
  } catch (const InputError&) {
    return {};  // It has been replaced.
  }
}

void AddLidar(const Layout& layout, const Calibration& stated, Recording& recording) {
  if (!stated.rig.Has(kLidarId)) return;
  Layout::Reader<SourceList> read = layout.scans;
  if (!read && !stated.lidar_folder.empty()) {
    const fs::path folder = layout.root / stated.lidar_folder;
    if (const std::optional<Layout> own = FindScanFolder(folder, std::nullopt)) read = own->scans;
    if (!read) {
      recording.warnings.push_back(
          fmt::format("{} has no scans, so no LiDAR is used.", folder.string()));
    }
  }
  if (!read) return;
  recording.scans.list = read(recording.warnings);
  recording.scans.traits = SampleScans(recording.scans.list.sources);
  const std::vector<Time>& times = recording.scans.list.times;
  if (times.front() > recording.frames.back().time ||
      times.back() < recording.frames.front().time) {
    throw InputError(fmt::format(
        "the scans span {} to {} s, but the images {} to {} s. They need one clock.",
        FormatTime(times.front()), FormatTime(times.back()),
        FormatTime(recording.frames.front().time), FormatTime(recording.frames.back().time)));
  }
  recording.rig.Borrow(stated.rig, kLidarId);
  recording.topics.lidar = layout.topics.lidar;
}

}  // namespace

FittedCameras FitCameras(const fs::path& path, const Layout& layout,
                         const SensorOverrides& overrides, CameraKind cameras,
                         std::vector<FrameSources> frames, Warnings warnings) {
  const ImageSample sample = SampleImages(frames);
  if (std::min(sample.colour.width, sample.colour.height) < kMinImageSide) {
    throw InputError(fmt::format("{}: the images are {}x{}, under the limit of {} pixels a side.",
                                 path.string(), sample.colour.width, sample.colour.height,
                                 kMinImageSide));
  }
  const auto read = [&](const Readings& readings) {
    return CamerasAsRead(path, layout, overrides, cameras, sample, readings);
  };
  const CameraReading usual = read(overrides.readings);
  Recording recording{
      .rig = Rig::Of({usual.camera}), .layout = layout.name, .warnings = std::move(warnings)};
  Decoding& decoding = recording.decoding;
  decoding.shift = ShiftFor(sample.brightest);
  if (cameras == CameraKind::kRgbd) {
    AddDepthScale(usual.stated, UsualScaleFor(layout, overrides, usual),
                  overrides.depth_units_per_metre, sample, recording);
    recording.topics.depth = layout.topics.depth;
  }
  CameraReading chosen = ChooseCameraReading(
      read, usual,
      {frames, decoding.shift, decoding.depth_units_per_metre,
       HaveSameProportions(sample.depth_size, {sample.colour.width, sample.colour.height})});
  CameraUnit& unit = recording.rig.main_camera();
  unit.camera = chosen.camera;
  unit.right = chosen.right;
  if (chosen.right) recording.topics.right = layout.topics.right;
  if (chosen.depth) {
    decoding.registration =
        std::make_shared<DepthRegistration>(*chosen.depth, unit.camera, unit.depth_units_per_metre);
  }
  recording.rig.base = chosen.stated.rig.base;
  recording.calibration_source = chosen.source;
  recording.topics.image = layout.topics.image;
  recording.frames = std::move(frames);
  recording.readings = chosen.readings;
  std::ranges::move(chosen.warnings, std::back_inserter(recording.warnings));
  if (layout.reference) {
    recording.read_reference = [read = layout.reference, turn = chosen.stated.camera_from_named] {
      Reference reference = read();
      reference.camera_from_reference = turn * reference.camera_from_reference;
      return reference;
    };
  }
  return {std::move(recording), std::move(chosen.stated)};
}

Recording OpenCameraRecording(const fs::path& path, const Layout& layout,
                              const SensorOverrides& overrides) {
  const CameraKind cameras = ChooseCameras(path, layout, overrides);
  Warnings warnings = layout.warnings;
  std::vector<FrameSources> frames = PairImages(layout, cameras, warnings);
  auto [recording, stated] =
      FitCameras(path, layout, overrides, cameras, std::move(frames), std::move(warnings));
  AddImu(path, layout, stated, overrides, recording);
  AddOdometry(layout, stated, overrides.odometry, recording);
  if (overrides.wants_lidar) AddLidar(layout, stated, recording);
  return std::move(recording);
}

Recording OpenRecording(const fs::path& path, const Layout& layout,
                        const SensorOverrides& overrides) {
  if (layout.tracks_lidar) return OpenLidarRecording(path, layout, overrides);
  return OpenCameraRecording(path, layout, overrides);
}

std::vector<Time> Recording::Times() const {
  if (!rig.has_camera()) return scans.list.times;
  std::vector<Time> times(frames.size());
  std::ranges::transform(frames, times.begin(), &FrameSources::time);
  return times;
}

void Recording::Keep(std::span<const std::size_t> indices) {
  const auto keep = [&](auto& items) {
    for (std::size_t i = 0; i < indices.size(); ++i) std::swap(items[i], items[indices[i]]);
    items.resize(indices.size());
  };
  if (rig.has_camera()) return keep(frames);
  keep(scans.list.times);
  keep(scans.list.sources);
}

std::optional<Trajectory> Recording::ReadTruth() const {
  if (!read_reference) return std::nullopt;
  Reference reference = read_reference();
  const Pose reference_from_sensor =
      reference.camera_from_reference.Inverse() * rig.RigFromSensor();
  for (StampedPose& pose : reference.trajectory.poses) {
    pose.world_from_sensor = pose.world_from_sensor * reference_from_sensor;
  }
  return std::move(reference.trajectory);
}

}  // namespace stillmap
