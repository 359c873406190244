#include "stillmap/io/recording/motion_sensor_choice.h"

#include <fmt/core.h>

#include "stillmap/core/error.h"
#include "stillmap/io/imu_file.h"
#include "stillmap/io/trajectory_file.h"

namespace stillmap {

void AddImu(const std::filesystem::path& path, const Layout& layout, const Calibration& stated,
            const SensorOverrides& overrides, Recording& recording) {
  Warnings& warnings = recording.warnings;
  if (overrides.sensors && !overrides.sensors->imu) return;
  const std::filesystem::path file = stated.imu_file.empty() ? "" : layout.root / stated.imu_file;
  const bool has_samples = layout.imu || (!file.empty() && std::filesystem::exists(file));
  if (!has_samples || !stated.rig.Has(kImuId)) {
    std::string lack =
        fmt::format("{} give the IMU's extrinsics",
                    layout.bag ? "the calibration and TF do not" : "the calibration does not");
    if (!has_samples) {
      lack = file.empty() ? path.string() + " has no IMU" : file.string() + " does not exist";
    }
    if (overrides.sensors || !overrides.topics.imu.empty()) {
      throw InputError(fmt::format("{} asks for the IMU, but {}.",
                                   overrides.sensors ? "--sensors" : "--imu-topic", lack));
    }
    if (has_samples || !file.empty()) warnings.push_back(lack + ", so no IMU is used.");
    return;
  }
  recording.imu = layout.imu ? layout.imu(warnings) : ReadImuFile(file, warnings);
  const Sensor& imu = stated.rig.at(kImuId);
  ShiftImu(recording.imu, imu.time_offset + overrides.imu_time_offset);
  const std::vector<Time> times = recording.Times();
  recording.readings =
      CheckImu(recording.imu, times.front(), times.back(), warnings, recording.readings);
  recording.rig.PlaceImu(imu.rig_from_sensor, stated.rig.imu_noise());
  recording.topics.imu = layout.topics.imu;
}

void PlaceOdometryOnCamera(const std::optional<Pose>& camera_from_body, Rig& rig) {
  if (!rig.MeasuresLengths() || !(camera_from_body || rig.base)) return;
  rig.Place(kOdometryId, camera_from_body.value_or(rig.RigFromBase()));
}

void RequireOdometryExtrinsics(const Rig& rig) {
  if (rig.Has(kOdometryId)) return;
  if (!rig.MeasuresLengths()) {
    throw InputError("odometry needs a sensor with a scale: depth, stereo or a LiDAR.");
  }
  throw InputError(
      "odometry needs the camera's place on the robot, which neither TF nor the calibration gives. "
      "Add camera_from_base to the calibration.");
}

void AddOdometry(const Layout& layout, const Calibration& stated, const std::string& source,
                 Recording& recording) {
  if (source.empty()) return;
  auto [odometry, extrinsics] = layout.odometry
                                    ? layout.odometry()
                                    : std::pair(ReadTrajectory(source), std::optional<Pose>());
  if (extrinsics) extrinsics = stated.camera_from_named * *extrinsics;
  if (stated.rig.Has(kOdometryId)) extrinsics = stated.rig.RigFrom(kOdometryId);
  if (!odometry.has_clock || odometry.poses.size() < 2) {
    throw InputError(fmt::format("--odometry: {} needs at least two poses with times.", source));
  }
  Rig& rig = recording.rig;
  const std::vector<Time> times = recording.Times();
  const Time first = odometry.poses.front().time;
  const Time last = odometry.poses.back().time;
  if (first > times.back() || last < times.front()) {
    throw InputError(
        fmt::format("the odometry spans {} to {} s, but the {} {} to {} s. They need one clock.",
                    FormatTime(first), FormatTime(last), rig.has_camera() ? "images" : "scans",
                    FormatTime(times.front()), FormatTime(times.back())));
  }
  if (rig.has_camera()) {
    PlaceOdometryOnCamera(extrinsics, rig);
    RequireOdometryExtrinsics(rig);
  } else {
    if (!extrinsics) recording.warnings.emplace_back(kOdometryIsOfLidar);
    rig.Place(kOdometryId, extrinsics.value_or(Pose()));
  }
  recording.odometry = std::move(odometry.poses);
}

}  // namespace stillmap
