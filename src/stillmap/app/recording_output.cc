#include "stillmap/app/recording_output.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "stillmap/app/setting_text.h"
#include "stillmap/core/quantile.h"

namespace stillmap {
namespace {

std::array<std::pair<const char*, std::string>, 5> ByRole(const TopicNames& topics) {
  return {{{"image", topics.image},
           {"depth", topics.depth},
           {"right", topics.right},
           {"imu", topics.imu},
           {"lidar", topics.lidar}}};
}

std::string TopicsAsText(const TopicNames& topics) {
  std::string text;
  for (const auto& [role, topic] : ByRole(topics)) {
    if (!topic.empty()) {
      text += fmt::format("{:16}{:7}{}\n", text.empty() ? "Topics" : "", role, topic);
    }
  }
  return text;
}

std::string ImuAsText(std::span<const ImuSample> samples) {
  return fmt::format("IMU             {:.0f} samples a second; the poses are the IMU's\n",
                     1 / ToSeconds(UsualPeriodOf(samples)));
}

Json ImuAsJson(const char* extrinsics_name, const Pose& extrinsics, const NoiseDensities& noise) {
  return {{extrinsics_name, PoseAsJson(extrinsics)},
          {"gyroscope_noise_density", noise.gyroscope},
          {"accelerometer_noise_density", noise.accelerometer},
          {"gyroscope_random_walk", noise.gyroscope_walk},
          {"accelerometer_random_walk", noise.accelerometer_walk}};
}

std::string AidsAsText(const Recording& recording) {
  std::string text = recording.rig.Has(kImuId) ? ImuAsText(recording.imu) : "";
  if (!recording.odometry.empty()) {
    text += fmt::format("Odometry        {} poses\n", recording.odometry.size());
  }
  return text;
}

std::string LidarSetupAsText(const Recording& recording) {
  return AidsAsText(recording) +
         fmt::format("LiDAR           up to {} points a scan\n", recording.scans.traits.points);
}

Json LidarRigAsJson(const Rig& rig) {
  Json json = {{"camera", nullptr}, {"right", nullptr}, {"imu", nullptr}, {"odometry", nullptr}};
  if (rig.Has(kImuId)) {
    json["imu"] = ImuAsJson("lidar_from_imu", rig.RigFrom(kImuId), rig.imu_noise());
  }
  if (rig.Has(kOdometryId)) {
    json["odometry"] = {{"lidar_from_body", PoseAsJson(rig.RigFrom(kOdometryId))}};
  }
  return json;
}

}  // namespace

std::string CameraAsText(const Camera& camera) {
  const Intrinsics& c = camera.intrinsics();
  return fmt::format("fx {:g}, fy {:g}, cx {:g}, cy {:g}; {} {:g}\n", c.fx, c.fy, c.cx, c.cy,
                     c.lens == Lens::kFisheye ? "fisheye" : "distortion",
                     fmt::join(c.Coefficients(), ", "));
}

std::string SetupAsText(const Recording& recording) {
  const Rig& rig = recording.rig;
  std::string text = TopicsAsText(recording.topics);
  if (!rig.has_camera()) return text + LidarSetupAsText(recording);
  text += fmt::format("Calibration     {}\n{:16}{}", recording.calibration_source, "",
                      CameraAsText(rig.main_camera().camera));
  if (const Decoding& decoding = recording.decoding;
      rig.main_camera().kind() == CameraKind::kRgbd) {
    text +=
        fmt::format("Depth scale     {:g} unit{} per metre ({})\n", decoding.depth_units_per_metre,
                    decoding.depth_units_per_metre == 1 ? "" : "s", decoding.depth_scale_source);
    if (decoding.registration) {
      text +=
          fmt::format("{:16}It is another camera's, and is registered to the colour images\n", "");
    }
  }
  if (rig.main_camera().right) {
    text += fmt::format("Baseline        {:.4g} m\n",
                        rig.main_camera().right->right_from_left.translation.norm());
  }
  text += AidsAsText(recording);
  if (rig.Has(kLidarId)) {
    text += fmt::format("LiDAR           {} scans, for the objects' distances\n",
                        recording.scans.list.times.size());
  }
  return text;
}

std::string UnusedAsText(std::span<const std::string> sensors) {
  if (sensors.empty()) return {};
  return fmt::format("Not used        {}. See --sensors\n", fmt::join(sensors, ", "));
}

Json PoseAsJson(const Pose& pose) {
  const Eigen::Vector3d& t = pose.translation;
  const Eigen::Quaterniond q(pose.rotation);
  return {t.x(), t.y(), t.z(), q.x(), q.y(), q.z(), q.w()};
}

Json CameraAsJson(const Camera& camera) {
  return {{"size", {camera.width(), camera.height()}},
          {"lens", NameOf(camera.intrinsics().lens)},
          {"intrinsics", IntrinsicsAsJson(camera.intrinsics())}};
}

Json RigAsJson(const Rig& rig) {
  if (!rig.has_camera()) return LidarRigAsJson(rig);
  Json json = {{"camera", CameraAsJson(rig.main_camera().camera)},
               {"right", nullptr},
               {"imu", nullptr},
               {"lidar", nullptr},
               {"base", nullptr}};
  if (rig.main_camera().right) {
    json["right"] = CameraAsJson(rig.main_camera().right->camera);
    json["right"]["right_from_left"] = PoseAsJson(rig.main_camera().right->right_from_left);
  }
  if (rig.Has(kImuId)) {
    json["imu"] = ImuAsJson("camera_from_imu", rig.RigFrom(kImuId), rig.imu_noise());
  }
  if (rig.Has(kLidarId)) {
    json["lidar"] = {{"camera_from_lidar", PoseAsJson(rig.RigFrom(kLidarId))}};
  }
  if (rig.base) {
    json["base"] = {{"camera_from_base", PoseAsJson(rig.base->rig_from_base)},
                    {"radius", rig.base->radius_metres}};
  }
  return json;
}

Json TopicsAsJson(const TopicNames& topics) {
  Json json;
  for (const auto& [role, topic] : ByRole(topics)) {
    json[role] = topic.empty() ? Json() : Json(topic);
  }
  return json;
}

}  // namespace stillmap
