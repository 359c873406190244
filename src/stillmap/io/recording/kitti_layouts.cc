#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "stillmap/core/error.h"
#include "stillmap/io/calibration/formats.h"
#include "stillmap/io/cloud/cloud_file.h"
#include "stillmap/io/folder.h"
#include "stillmap/io/imu_file.h"
#include "stillmap/io/recording/image_sample.h"
#include "stillmap/io/recording/layout.h"
#include "stillmap/io/text_table.h"
#include "stillmap/io/trajectory_file.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

// Images are numbered by their rows in the list of times.
Layout::Reader<SourceList> NumberedImages(const fs::path& times, const fs::path& folder) {
  if (!fs::is_directory(folder)) return {};
  return [=](Warnings& warnings) {
    SourceList list{folder.string(), ReadTimes(times)};
    const std::vector<fs::path> present = ImagesIn(folder);
    if (present.empty()) throw InputError(folder.string() + " holds no images.");
    for (std::size_t i = 0; i < list.times.size(); ++i) {
      list.sources.emplace_back(folder / fmt::format("{:0{}}{}", i,
                                                     present[0].stem().string().size(),
                                                     present[0].extension().string()));
    }
    return InOrder(std::move(list), warnings);
  };
}

void AddKittiScans(Layout& layout) {
  if (const std::optional<Layout> lidar = FindScanFolder(layout.root, std::nullopt)) {
    layout.scans = lidar->scans;
  }
}

// Calls `take` with the time and the row of each of the GPS and inertial unit's files.
template <typename Take>
void ForEachOxtsRow(const fs::path& folder, const Take& take) {
  const std::vector<Time> times = ReadTimes(folder / "timestamps.txt");
  for (std::size_t i = 0; i < times.size(); ++i) {
    TextTable table(folder / fmt::format("data/{:010}.txt", i));
    if (!table.NextRow()) table.Fail("the file is empty.");
    table.ExpectColumns(30, "as in oxts/dataformat.txt");
    take(times[i], table);
  }
}

// By Mercator's projection, at the scale of the first latitude.
Trajectory ReadOxtsPoses(const fs::path& folder) {
  constexpr double kEarthMetres = 6378137;
  constexpr double kDegree = std::numbers::pi / 180;
  Trajectory trajectory;
  std::optional<double> scale;
  ForEachOxtsRow(folder, [&](Time time, const TextTable& row) {
    const double latitude = row.NumberAt(0) * kDegree;
    if (!scale) scale = kEarthMetres * std::cos(latitude);
    const auto about = [&](int axis) {
      return RotationOf(row.NumberAt(3 + axis) * Eigen::Vector3d::Unit(axis));
    };
    trajectory.poses.push_back({time,
                                {about(2) * about(1) * about(0),
                                 {*scale * row.NumberAt(1) * kDegree,
                                  *scale * std::asinh(std::tan(latitude)), row.NumberAt(2)}}});
  });
  std::ranges::stable_sort(trajectory.poses, {}, &StampedPose::time);
  return trajectory;
}

std::vector<ImuSample> ReadOxtsImu(const fs::path& folder, Warnings& warnings) {
  std::vector<ImuSample> samples;
  ForEachOxtsRow(folder, [&](Time time, const TextTable& row) {
    const auto from = [&](int i) {
      return Eigen::Vector3d{row.NumberAt(i), row.NumberAt(i + 1), row.NumberAt(i + 2)};
    };
    samples.push_back({time, from(17), from(11)});
  });
  PutInOrder(folder.string(), samples, warnings);
  return samples;
}

// The images' size tells whether they are rectified, which turns the camera.
Pose CameraFromOxts(const fs::path& calibration, int camera, const fs::path& images) {
  std::vector<FrameSources> frames;
  for (const fs::path& path : ImagesIn(images)) frames.push_back({.colour = path});
  return ReadKittiRaw(calibration, {camera, false}, SampleImages(frames).colour)
      .rig.RigFromSensor();
}

}  // namespace

std::optional<Layout> FindKittiOdometryLayout(const fs::path& folder) {
  const int left =
      fs::is_directory(folder / "image_0") || !fs::is_directory(folder / "image_2") ? 0 : 2;
  const fs::path images = folder / fmt::format("image_{}", left);
  const bool has_scans = fs::is_directory(folder / "velodyne") && fs::exists(folder / "calib.txt");
  if (!fs::is_directory(images) && !has_scans) return std::nullopt;
  const fs::path times = folder / "times.txt";
  Layout layout{"KITTI odometry",
                folder,
                NumberedImages(times, images),
                {},
                NumberedImages(times, folder / fmt::format("image_{}", left + 1))};
  AddKittiScans(layout);
  const fs::path calibration = folder / "calib.txt";
  if (!fs::exists(calibration)) return layout;
  layout.calibration_source = calibration.string();
  layout.calibration = [=](const CalibrationRequest& request) {
    return ReadKittiOdometry(calibration, {left, request.cameras == CameraKind::kStereo},
                             request.images);
  };
  const fs::path sequence = fs::canonical(folder);
  const fs::path published = sequence / "../../poses" / (sequence.filename().string() + ".txt");
  const fs::path poses = fs::exists(folder / "poses.txt") ? folder / "poses.txt" : published;
  if (!fs::exists(poses)) return layout;
  layout.reference = [=] {
    Trajectory truth = ReadTrajectory(poses);
    if (!truth.has_clock) truth.TakeClock(ReadTimes(times));
    return Reference{truth, ReadKittiOdometryExtrinsics(calibration, left)};
  };
  return layout;
}

std::optional<Layout> FindKittiRawLayout(const fs::path& folder) {
  // The synchronised drives keep one inertial sample for each image, which is too few.
  constexpr std::size_t kMinSamplesPerImage = 4;
  const int left = fs::is_directory(folder / "image_00/data") ? 0 : 2;
  const fs::path images = folder / fmt::format("image_{:02}/data", left);
  const fs::path scans = folder / "velodyne_points/data";
  if (!fs::is_directory(images) && !fs::is_directory(scans)) return std::nullopt;
  const fs::path times = images.parent_path() / "timestamps.txt";
  Layout layout{"KITTI raw",
                folder,
                NumberedImages(times, images),
                {},
                NumberedImages(times, folder / fmt::format("image_{:02}/data", left + 1))};
  AddKittiScans(layout);
  const fs::path day =
      fs::exists(folder / "calib_cam_to_cam.txt") ? folder : fs::canonical(folder).parent_path();
  const fs::path calibration = day / "calib_cam_to_cam.txt";
  if (!fs::exists(calibration)) return layout;
  layout.calibration_source = (day / "calib_*.txt").string();
  layout.calibration = [=](const CalibrationRequest& request) {
    return ReadKittiRaw(calibration, {left, request.cameras == CameraKind::kStereo},
                        request.images);
  };
  const fs::path oxts = folder / "oxts";
  if (!fs::exists(day / "calib_imu_to_velo.txt") || !fs::exists(day / "calib_velo_to_cam.txt") ||
      !fs::is_directory(oxts / "data")) {
    return layout;
  }
  layout.lidar_reference = [=] {
    return Reference{
        ReadOxtsPoses(oxts),
        ReadKittiRaw(calibration, {left, false}, {}).rig.WithoutCameras().RigFromSensor()};
  };
  layout.reference = [=] {
    return Reference{ReadOxtsPoses(oxts), CameraFromOxts(calibration, left, images)};
  };
  if (!layout.colour) layout.reference = layout.lidar_reference;
  const std::size_t frames = (layout.colour ? ImagesIn(images) : CloudFilesIn(scans)).size();
  const std::size_t samples = std::distance(fs::directory_iterator(oxts / "data"), {});
  if (samples >= kMinSamplesPerImage * frames) {
    layout.imu = [=](Warnings& warnings) { return ReadOxtsImu(oxts, warnings); };
  }
  return layout;
}

}  // namespace stillmap
