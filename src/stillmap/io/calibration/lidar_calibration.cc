#include "stillmap/io/calibration/lidar_calibration.h"

#include <fmt/core.h>

#include "stillmap/core/text.h"
#include "stillmap/io/calibration/calibration_fields.h"
#include "stillmap/io/calibration/own_fields.h"
#include "stillmap/io/file.h"
#include "stillmap/io/text_encoding.h"

namespace stillmap {

bool IsLidarCalibration(const std::filesystem::path& path) {
  constexpr std::size_t kTellingBytes = 1 << 14;
  const std::string start = ToUtf8(StartOfFile(path, kTellingBytes));
  return (Contains(start, "lidar_from_imu") || Contains(start, "lidar_from_body")) &&
         !Contains(start, "intrinsics");
}

LidarCalibration ReadLidarCalibration(const std::filesystem::path& path) {
  YamlSection file = ReadYaml(path);
  file.RequireVersion(kCalibrationVersion);
  LidarCalibration calibration;
  if (std::optional<YamlSection> imu = file.Section("imu")) {
    calibration.imu_file = imu->Text("file").value_or("");
    calibration.rig.lidar_from_imu = ReadMount(*imu, "lidar_from_imu");
    calibration.rig.imu_noise = ReadNoiseDensities(*imu);
    imu->RefuseUnknownKeys();
  }
  if (std::optional<YamlSection> odometry = file.Section("odometry")) {
    calibration.rig.lidar_from_body = ReadMount(*odometry, "lidar_from_body");
    calibration.rig.base = {calibration.rig.lidar_from_body.value_or(Pose())};
    odometry->RefuseUnknownKeys();
  }
  file.RefuseUnknownKeys();
  return calibration;
}

void WriteLidarCalibration(const std::filesystem::path& path, const LidarCalibration& calibration) {
  const LidarRig& rig = calibration.rig;
  std::string text = "version: 1\n";
  if (rig.lidar_from_imu) {
    text += FormatImu(calibration.imu_file, "lidar_from_imu", *rig.lidar_from_imu, rig.imu_noise);
  }
  if (rig.lidar_from_body) {
    text += fmt::format("odometry:\n  lidar_from_body: {}\n", FormatMount(*rig.lidar_from_body));
  }
  WriteFileAtomically(path, text);
}

LidarCalibration LidarPartOf(const Calibration& calibration) {
  const Rig& rig = calibration.rig;
  LidarCalibration part{{}, calibration.imu_file, calibration.imu_time_offset};
  if (rig.imu && rig.camera_from_lidar) {
    part.rig = {rig.camera_from_lidar->Inverse() * rig.imu->camera_from_imu, rig.imu->noise};
  }
  if (rig.base && rig.camera_from_lidar) {
    part.rig.base = {rig.camera_from_lidar->Inverse() * rig.base->sensor_from_base,
                     rig.base->radius_metres};
  }
  return part;
}

}  // namespace stillmap
