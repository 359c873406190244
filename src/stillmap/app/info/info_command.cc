#include "stillmap/app/info/info_command.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "stillmap/app/locate/locate_command.h"
#include "stillmap/app/recording_output.h"
#include "stillmap/core/text.h"
#include "stillmap/io/bag/bag_files.h"
#include "stillmap/io/calibration/calibration_file.h"
#include "stillmap/io/calibration/own_format.h"
#include "stillmap/io/cloud/cloud_file.h"
#include "stillmap/io/colmap_poses.h"
#include "stillmap/io/file.h"
#include "stillmap/io/text_encoding.h"
#include "stillmap/io/trajectory_file.h"
#include "stillmap/places/graph/graph_file.h"

namespace stillmap {
namespace {

// Text that names no images. Y4M video also begins with text.
bool IsTrajectoryFile(const std::filesystem::path& path) {
  const std::string start = Lowered(ToUtf8(StartOfFile(path, 4096)));
  return !start.empty() && start.find('\0') == std::string::npos &&
         !start.starts_with("yuv4mpeg") && !Contains(start, ".png");
}

void PrintExtrinsics(std::string_view name, const Pose& extrinsics,
                     std::string_view base = "camera") {
  fmt::print("{:16}at {:.4f} m in the {}'s axes, turned by {:.1f} degrees\n", name,
             fmt::join(extrinsics.translation, ", "), base,
             extrinsics.AngleRadians() * 180 / std::numbers::pi);
}

void LidarCalibrationInfo(const InfoArguments& arguments) {
  const Rig rig = ReadLidarCalibration(arguments.input).rig;
  if (arguments.json) {
    Json json = {{"kind", "calibration"}, {"format", "Stillmap"}};
    json.update(RigAsJson(rig));
    return fmt::print("{}", FormatJson(json));
  }
  fmt::print("Calibration     {} (Stillmap, of a LiDAR)\n", arguments.input);
  if (rig.Has(kImuId)) PrintExtrinsics("IMU", rig.RigFrom(kImuId), "LiDAR");
  if (rig.Has(kOdometryId)) PrintExtrinsics("Odometry", rig.RigFrom(kOdometryId), "LiDAR");
}

void CalibrationInfo(const InfoArguments& arguments) {
  if (IsLidarCalibration(arguments.input)) return LidarCalibrationInfo(arguments);
  const Calibration calibration = ReadCalibration(arguments.input);
  const Rig& rig = calibration.rig;
  const Time imu_time_offset = rig.Has(kImuId) ? rig.at(kImuId).time_offset : Time();
  if (arguments.json) {
    Json json = {{"kind", "calibration"}, {"format", calibration.format}};
    json.update(RigAsJson(rig));
    if (!calibration.states_size) json["camera"]["size"] = nullptr;
    if (!calibration.states_size && rig.main_camera().right) json["right"]["size"] = nullptr;
    json["depth"] = calibration.depth ? CameraAsJson(calibration.depth->camera) : Json();
    if (calibration.depth) {
      json["depth"]["camera_from_depth"] = PoseAsJson(calibration.depth->colour_from_depth);
    }
    json["depth_scale"] = rig.main_camera().depth_units_per_metre > 0
                              ? Json(rig.main_camera().depth_units_per_metre)
                              : Json();
    json["imu_time_offset"] = ToSeconds(imu_time_offset);
    return fmt::print("{}", FormatJson(json));
  }
  const auto print_camera = [&](std::string_view name, const Camera& camera) {
    const std::string size = fmt::format("{}x{}", camera.width(), camera.height());
    fmt::print("{:16}{}; {}", name, calibration.states_size ? size : "of the images' size",
               CameraAsText(camera));
  };
  fmt::print("Calibration     {} ({})\n", arguments.input, calibration.format);
  print_camera("Camera", rig.main_camera().camera);
  if (rig.main_camera().right) print_camera("Right camera", rig.main_camera().right->camera);
  if (rig.main_camera().right) {
    PrintExtrinsics("", rig.main_camera().right->right_from_left.Inverse());
  }
  if (calibration.depth) print_camera("Depth camera", calibration.depth->camera);
  if (calibration.depth) PrintExtrinsics("", calibration.depth->colour_from_depth);
  if (rig.main_camera().depth_units_per_metre > 0) {
    fmt::print("Depth scale     {:g} units per metre\n", rig.main_camera().depth_units_per_metre);
  }
  if (rig.Has(kImuId)) PrintExtrinsics("IMU", rig.RigFrom(kImuId));
  if (imu_time_offset != Time(0)) {
    fmt::print("{:16}{} s are added to its stamps\n", "", FormatTime(imu_time_offset));
  }
  if (rig.Has(kLidarId)) PrintExtrinsics("LiDAR", rig.RigFrom(kLidarId));
}

void CloudInfo(const InfoArguments& arguments) {
  const Cloud cloud = ReadCloud(arguments.input);
  Eigen::AlignedBox3f box;
  for (const LidarPoint& point : cloud.points) box.extend(point.position);
  if (arguments.json) {
    const auto corner = [&](const Eigen::Vector3f& v) {
      return box.isEmpty() ? Json() : Json{v.x(), v.y(), v.z()};
    };
    return fmt::print("{}", FormatJson({{"kind", "cloud"},
                                        {"points", cloud.points.size()},
                                        {"dropped", cloud.stored_points - cloud.points.size()},
                                        {"low", corner(box.min())},
                                        {"high", corner(box.max())},
                                        {"max_intensity", cloud.MaxIntensity()},
                                        {"scan_seconds", cloud.Seconds()}}));
  }
  fmt::print("Cloud           {}: {} points, and {} that are zero or not finite\n", arguments.input,
             cloud.points.size(), cloud.stored_points - cloud.points.size());
  if (box.isEmpty()) return;
  fmt::print("Extent          from {:.3f} to {:.3f} m\n", fmt::join(box.min(), ", "),
             fmt::join(box.max(), ", "));
  fmt::print("Intensity       {}\n",
             cloud.MaxIntensity() > 0 ? fmt::format("up to {:g}", cloud.MaxIntensity()) : "none");
  fmt::print("Times           {}\n",
             cloud.Seconds() > 0 ? fmt::format("over {:.3g} s", cloud.Seconds()) : "none");
}

void TrajectoryInfo(const InfoArguments& arguments) {
  const auto [poses, has_clock, skipped] = ReadTrajectory(arguments.input);
  double metres = 0;
  for (std::size_t i = 1; i < poses.size(); ++i) {
    metres += (poses[i].world_from_sensor.translation - poses[i - 1].world_from_sensor.translation)
                  .norm();
  }
  if (arguments.json) {
    const auto time = [known = has_clock](const StampedPose& pose) {
      return known ? Json(ToSeconds(pose.time)) : Json();
    };
    return fmt::print("{}",
                      FormatJson({{"kind", "trajectory"},
                                  {"poses", poses.size()},
                                  {"skipped", skipped},
                                  {"start", time(poses.front())},
                                  {"end", time(poses.back())},
                                  {"length_metres", metres},
                                  {"first_pose", PoseAsJson(poses.front().world_from_sensor)}}));
  }
  fmt::print("Trajectory      {}: {} poses over {:.2f} m\n", arguments.input, poses.size(), metres);
  if (skipped > 0) fmt::print("Skipped         {} poses that are filled with NaN\n", skipped);
  fmt::print("Times           {}\n", has_clock
                                         ? fmt::format("{} to {} s", FormatTime(poses.front().time),
                                                       FormatTime(poses.back().time))
                                         : "none; the poses are numbered");
}

}  // namespace

void Info(const InfoArguments& arguments) {
  const std::filesystem::path path = arguments.input;
  if (places::IsGraphFile(path)) return PrintGraph(path, places::ReadGraph(path), arguments.json);
  if (IsMapFile(path)) return MapInfo(arguments);
  if (!std::filesystem::is_directory(path) && !FindColmapImages(path).empty()) {
    return TrajectoryInfo(arguments);
  }
  if (!std::filesystem::is_directory(path) && !IsBag(path)) {
    if (IsCloudFile(path)) return CloudInfo(arguments);
    if (IsCalibration(path)) return CalibrationInfo(arguments);
    if (IsTrajectoryFile(path)) return TrajectoryInfo(arguments);
  }
  // A flag's own fault is an error, where the recording's are only reported.
  if (!arguments.sensor.calibration.empty()) ReadAnyCalibration(arguments.sensor.calibration);
  Layout layout;
  try {
    layout = FindLayout(path, arguments.sensor);
  } catch (const InputError&) {
    if (!std::filesystem::is_directory(path) || IsBag(path) || !IsCalibration(path)) throw;
    return CalibrationInfo(arguments);
  }
  RecordingInfo(arguments, layout);
}

}  // namespace stillmap
