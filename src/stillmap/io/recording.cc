#include "stillmap/io/recording.h"

#include <fmt/core.h>

#include <algorithm>

#include "stillmap/io/imu_file.h"
#include "stillmap/io/pairing.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

constexpr double kTumDepthUnitsPerMetre = 5000;
// A smaller image leaves no room for patches on the coarse levels of its pyramid.
constexpr int kMinImageSide = 96;
constexpr double kMinPlausibleDepthMetres = 0.15;
constexpr double kMaxPlausibleDepthMetres = 30;
constexpr double kMinBaselineMetres = 0.005;
constexpr double kMaxBaselineMetres = 5;

Layout FindLayout(const fs::path& path, const SensorOverrides& overrides) {
  const std::string name = path.string();
  if (!fs::exists(path)) throw InputError(fmt::format("{} does not exist.", name));
  if (fs::is_regular_file(path)) return VideoLayout(path, overrides.frames_per_second);
  const char* const expected =
      "A recording is a video, a folder of images, or a folder in the layout of TUM (rgb.txt), "
      "EuRoC (mav0) or KITTI (image_0 or image_00).";
  if (!fs::is_directory(path)) {
    throw InputError(fmt::format("{} is not a folder. {}", name, expected));
  }
  if (fs::is_empty(path)) throw InputError(fmt::format("{} is empty. {}", name, expected));
  for (const auto find :
       {FindTumLayout, FindEurocLayout, FindKittiOdometryLayout, FindKittiRawLayout}) {
    if (std::optional<Layout> layout = find(path)) return std::move(*layout);
  }
  if (auto layout = FindImageFolder(path, overrides.frames_per_second)) return std::move(*layout);
  throw InputError(fmt::format("{} has no rgb.txt and no images. {}", name, expected));
}

CameraKind ChooseCameras(const fs::path& path, const Layout& layout,
                         const SensorOverrides& overrides) {
  if (!overrides.sensors) {
    if (layout.depth) return CameraKind::kRgbd;
    return layout.right ? CameraKind::kStereo : CameraKind::kMono;
  }
  const CameraKind chosen = overrides.sensors->cameras;
  if ((chosen == CameraKind::kRgbd && !layout.depth) ||
      (chosen == CameraKind::kStereo && !layout.right)) {
    throw InputError(fmt::format("--sensors asks for {} images, but {} has none.",
                                 chosen == CameraKind::kRgbd ? "depth" : "right", path.string()));
  }
  return chosen;
}

// A file of the usual name may be another program's, so flags that settle everything do without it.
std::optional<Calibration> FindCalibration(const Layout& layout, const SensorOverrides& overrides,
                                           CameraKind cameras) {
  if (!overrides.calibration.empty()) return ReadCalibration(overrides.calibration);
  if (!layout.calibration) return std::nullopt;
  const bool wants_imu = overrides.sensors ? overrides.sensors->imu : bool{layout.imu};
  try {
    return layout.calibration(cameras == CameraKind::kStereo, wants_imu);
  } catch (const InputError& error) {
    if (cameras == CameraKind::kStereo || wants_imu) throw;
    const bool needs_scale = cameras == CameraKind::kRgbd;
    if (overrides.intrinsics && (!needs_scale || overrides.depth_units_per_metre)) {
      return std::nullopt;
    }
    throw InputError(fmt::format("{} To do without the file, pass --intrinsics{}.", error.what(),
                                 needs_scale ? " and --depth-scale" : ""));
  }
}

// The first frame that can be read. One odd image is only a damaged frame, but a few unusable ones
// before any good one show what the whole recording is like.
Frame ReadSample(const std::vector<FrameFiles>& frames) {
  constexpr int kMaxUnusable = 3;
  FrameLoader loader;
  Frame frame;
  std::string cause;
  int unusable = 0;
  for (const FrameFiles& files : frames) {
    try {
      loader.Read(files, frame);
      return frame;
    } catch (const UnusableImageError& error) {
      if (unusable == 0) cause = error.what();
      if (++unusable == kMaxUnusable) break;
    } catch (const InputError& error) {
      if (cause.empty()) cause = fmt::format("no frame can be read. First, {}", error.what());
    }
  }
  throw InputError(cause);
}

Camera FitToImage(const Camera& camera, const ColourImage& image,
                  std::vector<std::string>& warnings) {
  if (image.width() == camera.width() && image.height() == camera.height()) return camera;
  const std::string mismatch =
      fmt::format("the images are {}x{} but the calibration is for {}x{}", image.width(),
                  image.height(), camera.width(), camera.height());
  if (image.width() * camera.height() != image.height() * camera.width()) {
    throw InputError(mismatch + ". Pass --calib FILE, or --intrinsics fx,fy,cx,cy.");
  }
  if (const std::string note = mismatch + ", so it was scaled.";
      std::ranges::count(warnings, note) == 0) {
    warnings.push_back(note);
  }
  return {camera.intrinsics().Scaled(static_cast<double>(image.width()) / camera.width()),
          image.width(), image.height()};
}

Camera ChooseCamera(const fs::path& path, const std::optional<Calibration>& stated,
                    const SensorOverrides& overrides, const ColourImage& image,
                    std::vector<std::string>& warnings) {
  if (std::min(image.width(), image.height()) < kMinImageSide) {
    throw InputError(fmt::format("{}: the images are {}x{}, under the limit of {} pixels a side.",
                                 path.string(), image.width(), image.height(), kMinImageSide));
  }
  if (overrides.intrinsics) return {*overrides.intrinsics, image.width(), image.height()};
  if (stated) return FitToImage(stated->rig.camera, image, warnings);
  throw InputError(
      fmt::format("no calibration found for {}. Pass --calib FILE, or --intrinsics fx,fy,cx,cy.",
                  path.string()));
}

void CheckDepthScale(const DepthImage& depth, double units_per_metre,
                     std::vector<std::string>& warnings) {
  std::vector<std::uint16_t> measured;
  std::ranges::copy_if(depth.pixels(), std::back_inserter(measured), IsMeasured);
  if (measured.empty()) return;
  const auto middle = measured.begin() + std::ssize(measured) / 2;
  std::ranges::nth_element(measured, middle);
  const double median = *middle / units_per_metre;
  if (median < kMinPlausibleDepthMetres || median > kMaxPlausibleDepthMetres) {
    warnings.push_back(
        fmt::format("the median depth is {:.3g} m at {:g} units per metre. If that is wrong, pass "
                    "--depth-scale (1000 for millimetres).",
                    median, units_per_metre));
  }
}

void AddRightCamera(const std::optional<Calibration>& stated, const Frame& sample,
                    Recording& recording) {
  if (!stated || !stated->rig.right) {
    throw InputError(
        "the calibration has no right camera. Pass --calib FILE with one, or --sensors mono.");
  }
  RightCamera right = *stated->rig.right;
  const double baseline = right.right_from_left.translation.norm();
  if (baseline < kMinBaselineMetres || baseline > kMaxBaselineMetres) {
    throw InputError(
        fmt::format("the stereo baseline is {:g}, but must be from {} to {} m. Give it in metres.",
                    baseline, kMinBaselineMetres, kMaxBaselineMetres));
  }
  // The cameras of a rectified pair stay alike, whatever a flag made of the left one.
  if (right.camera.intrinsics() == stated->rig.camera.intrinsics()) {
    right.camera = recording.rig.camera;
  }
  if (!sample.right.empty()) {
    right.camera = FitToImage(right.camera, sample.right, recording.warnings);
  }
  recording.rig.right = right;
}

void AddImu(const fs::path& path, const Layout& layout, const std::optional<Calibration>& stated,
            const SensorOverrides& overrides, Recording& recording) {
  if (overrides.sensors && !overrides.sensors->imu) return;
  fs::path file;
  if (stated && !stated->imu_file.empty()) {
    file = (layout.is_video ? path.parent_path() : path) / stated->imu_file;
  }
  const bool has_samples = layout.imu || (!file.empty() && fs::exists(file));
  if (!has_samples || !stated || !stated->rig.imu) {
    std::string lack = "the calibration does not say how the IMU is mounted";
    if (!has_samples) {
      lack = file.empty() ? path.string() + " has no IMU" : file.string() + " does not exist";
    }
    if (overrides.sensors) {
      throw InputError(fmt::format("--sensors asks for the IMU, but {}.", lack));
    }
    if (has_samples || !file.empty()) recording.warnings.push_back(lack + ", so no IMU is used.");
    return;
  }
  recording.rig.imu = stated->rig.imu;
  recording.imu =
      layout.imu ? layout.imu(recording.warnings) : ReadImuFile(file, recording.warnings);
  for (ImuSample& sample : recording.imu) sample.time += overrides.imu_time_offset;
  CheckImu(recording.imu, recording.frames.front().time, recording.frames.back().time,
           recording.warnings);
}

void AddLidar(const fs::path& root, const Calibration& stated, Recording& recording) {
  if (!stated.rig.camera_from_lidar) return;
  const fs::path folder = root / stated.lidar_folder;
  std::vector<fs::path> paths = FilesIn(folder / "scans", {".pcd"});
  if (paths.empty()) {
    recording.warnings.push_back(
        fmt::format("{} has no PCD files, so no LiDAR is used.", (folder / "scans").string()));
    return;
  }
  const std::vector<Time> times = ReadTimes(folder / "times.txt");
  if (times.size() != paths.size()) {
    throw InputError(fmt::format("{} has {} times, but there are {} scans.",
                                 (folder / "times.txt").string(), times.size(), paths.size()));
  }
  if (times.front() > recording.frames.back().time ||
      times.back() < recording.frames.front().time) {
    throw InputError(fmt::format(
        "the scans span {} to {} s, but the images {} to {} s. They need one clock.",
        FormatTime(times.front()), FormatTime(times.back()),
        FormatTime(recording.frames.front().time), FormatTime(recording.frames.back().time)));
  }
  recording.rig.camera_from_lidar = stated.rig.camera_from_lidar;
  for (std::size_t i = 0; i < paths.size(); ++i) {
    recording.scans.push_back({times[i], std::move(paths[i])});
  }
}

}  // namespace

Recording OpenRecording(const fs::path& path, const SensorOverrides& overrides) {
  const Layout layout = FindLayout(path, overrides);
  const CameraKind cameras = ChooseCameras(path, layout, overrides);
  std::vector<std::string> warnings;
  std::vector<FrameFiles> frames = PairImages(layout, cameras, warnings);
  const Frame sample = ReadSample(frames);
  const std::optional<Calibration> stated = FindCalibration(layout, overrides, cameras);
  const Camera camera = ChooseCamera(path, stated, overrides, sample.colour, warnings);
  Recording recording{{camera}, layout.name,      layout.calibration_source, std::move(frames),
                      {},       layout.reference, std::move(warnings)};
  if (!overrides.calibration.empty()) recording.calibration_source = overrides.calibration.string();
  if (overrides.intrinsics) recording.calibration_source = "--intrinsics";

  if (cameras == CameraKind::kRgbd) {
    const bool is_stated = stated && stated->rig.depth_units_per_metre > 0;
    recording.rig.depth_units_per_metre = overrides.depth_units_per_metre.value_or(
        is_stated ? stated->rig.depth_units_per_metre : kTumDepthUnitsPerMetre);
    CheckDepthScale(sample.depth, recording.rig.depth_units_per_metre, recording.warnings);
  }
  if (cameras == CameraKind::kStereo) AddRightCamera(stated, sample, recording);
  AddImu(path, layout, stated, overrides, recording);
  if (overrides.wants_lidar && stated) {
    AddLidar(layout.is_video ? path.parent_path() : path, *stated, recording);
  }
  return recording;
}

std::span<const ImuSample> SamplesUpTo(const Recording& recording, Time time, std::size_t& taken) {
  const std::size_t first = taken;
  while (taken < recording.imu.size() && (taken == 0 || recording.imu[taken - 1].time < time)) {
    ++taken;
  }
  return std::span(recording.imu).subspan(first, taken - first);
}

}  // namespace stillmap
