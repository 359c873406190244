#include "stillmap/io/recording/recording.h"

#include <fmt/core.h>

#include <algorithm>

#include "stillmap/core/error.h"
#include "stillmap/io/calibration/calibration_file.h"
#include "stillmap/io/recording/camera_setup.h"
#include "stillmap/io/recording/motion_sensor_choice.h"
#include "stillmap/io/recording/pairing.h"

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
  CalibrationRequest request{sample.colour, cameras,
                             overrides.sensors ? overrides.sensors->imu : bool{layout.imu}};
  request.images.is_rectified = layout.is_rectified;
  if (std::min(sample.colour.width, sample.colour.height) < kMinImageSide) {
    throw InputError(fmt::format("{}: the images are {}x{}, under the limit of {} pixels a side.",
                                 path.string(), sample.colour.width, sample.colour.height,
                                 kMinImageSide));
  }
  const std::optional<Calibration> found = FindCalibration(layout, overrides, request);
  const Camera camera = ChooseCamera(path, found, overrides, sample.colour, warnings);
  Calibration stated = found.value_or(Calibration{Rig::Of({camera})});
  if (layout.complete_calibration) layout.complete_calibration(cameras, stated, warnings);

  FittedCameras fitted{{Rig::Of({camera})}, stated};
  Recording& recording = fitted.recording;
  recording.rig.base = stated.rig.base;
  recording.layout = layout.name;
  if (found) recording.calibration_source = layout.calibration_source;
  recording.topics.image = layout.topics.image;
  recording.frames = std::move(frames);
  recording.read_reference = layout.reference;
  recording.warnings = std::move(warnings);
  if (!overrides.calibration.empty()) {
    recording.calibration_source =
        fmt::format("{} ({})", overrides.calibration.string(), stated.format);
  }
  if (overrides.intrinsics) recording.calibration_source = "--intrinsics";
  recording.decoding.shift = ShiftFor(sample.brightest);
  if (cameras == CameraKind::kRgbd) {
    AddDepth(stated, layout.depth_scale, overrides.depth_units_per_metre, sample, recording);
    recording.topics.depth = layout.topics.depth;
  } else if (cameras == CameraKind::kStereo) {
    AddRightCamera(stated, sample, recording);
    recording.topics.right = layout.topics.right;
  }
  return fitted;
}

Recording OpenCameraRecording(const fs::path& path, const Layout& layout,
                              const SensorOverrides& overrides) {
  const CameraKind cameras = ChooseCameras(path, layout, overrides);
  Warnings warnings = layout.warnings;
  std::vector<FrameSources> frames = PairImages(layout, cameras, warnings);
  auto [recording, stated] =
      FitCameras(path, layout, overrides, cameras, std::move(frames), std::move(warnings));
  AddImu(path, layout, stated, overrides, recording);
  AddOdometry(layout, stated.rig, overrides.odometry, recording);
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
