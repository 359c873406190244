#include "stillmap/io/calibration/lidar_calibration.h"

#include <fmt/core.h>

#include "stillmap/core/text.h"
#include "stillmap/io/calibration/calibration_fields.h"
#include "stillmap/io/calibration/calibration_file.h"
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

Calibration ReadLidarCalibration(const std::filesystem::path& path) {
  YamlSection file = ReadYaml(path);
  file.RequireVersion(kCalibrationVersion);
  Calibration calibration{.rig = Rig::OfLidar(), .format = "Stillmap"};
  if (std::optional<YamlSection> imu = file.Section("imu")) {
    calibration.imu_file = imu->Text("file").value_or("");
    calibration.rig.PlaceImu(ReadExtrinsics(*imu, "lidar_from_imu"), ReadNoiseDensities(*imu));
    imu->RefuseUnknownKeys();
  }
  if (std::optional<YamlSection> odometry = file.Section("odometry")) {
    calibration.rig.Place(kOdometryId, ReadExtrinsics(*odometry, "lidar_from_body"));
    calibration.rig.base = {calibration.rig.RigFrom(kOdometryId)};
    odometry->RefuseUnknownKeys();
  }
  file.RefuseUnknownKeys();
  return calibration;
}

void WriteLidarCalibration(const std::filesystem::path& path, const Calibration& calibration) {
  const Rig& rig = calibration.rig;
  std::string text = "version: 1\n";
  if (rig.Has(kImuId)) {
    text += FormatImu(calibration.imu_file, "lidar_from_imu", rig.RigFrom(kImuId), rig.imu_noise());
  }
  if (rig.Has(kOdometryId)) {
    text += fmt::format("odometry:\n  lidar_from_body: {}\n",
                        FormatExtrinsics(rig.RigFrom(kOdometryId)));
  }
  WriteFileAtomically(path, text);
}

Calibration ReadAnyCalibration(const std::filesystem::path& path) {
  return IsLidarCalibration(path) ? ReadLidarCalibration(path) : ReadCalibration(path);
}

}  // namespace stillmap
