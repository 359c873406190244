#include "stillmap/io/calibration/calibration_fields.h"
#include "stillmap/io/calibration/formats.h"

namespace stillmap {

namespace fs = std::filesystem;

Camera ReadEurocCamera(YamlSection& file) {
  return ReadCamera(file, {"resolution", "distortion_model", "distortion_coefficients"});
}

Pose ReadEurocExtrinsics(const fs::path& sensor_folder) {
  YamlSection file = ReadYaml(sensor_folder / "sensor.yaml");
  return ReadPoseMatrix(file, "T_BS");
}

Calibration ReadEurocRig(const fs::path& root, bool wants_right, bool wants_imu) {
  YamlSection left = ReadYaml(root / "cam0/sensor.yaml");
  Rig rig = Rig::Of({ReadEurocCamera(left)});
  const Pose body_from_camera = ReadPoseMatrix(left, "T_BS");
  if (const fs::path path = root / "cam1/sensor.yaml"; wants_right && fs::exists(path)) {
    YamlSection file = ReadYaml(path);
    rig.main_camera().right = {ReadEurocCamera(file),
                               ReadPoseMatrix(file, "T_BS").Inverse() * body_from_camera};
  }
  if (const fs::path path = root / "imu0/sensor.yaml"; wants_imu && fs::exists(path)) {
    YamlSection file = ReadYaml(path);
    rig.PlaceImu(body_from_camera.Inverse() * ReadPoseMatrix(file, "T_BS"),
                 ReadNoiseDensities(file));
  }
  return {.rig = rig, .format = "EuRoC"};
}

}  // namespace stillmap
