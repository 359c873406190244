#include <cmath>

#include "stillmap/core/text.h"
#include "stillmap/io/calibration/calibration_fields.h"
#include "stillmap/io/calibration/formats.h"
#include "stillmap/io/folder.h"

namespace stillmap {
namespace {

constexpr CameraKeys kKalibrKeys{"resolution", "distortion_model", "distortion_coeffs"};

std::optional<Pose> ReadCameraFromImu(YamlSection& camera) {
  if (camera.Has("T_cam_imu")) return ReadPoseMatrix(camera, "T_cam_imu");
  if (camera.Has("T_imu_cam")) return ReadPoseMatrix(camera, "T_imu_cam").Inverse();
  return std::nullopt;
}

std::optional<YamlSection> ImuSectionOf(YamlSection file) {
  if (file.Has("gyroscope_noise_density")) return file;
  return file.Section("imu0");
}

std::optional<YamlSection> FindImuSection(const YamlSection& chain,
                                          const std::filesystem::path& path) {
  if (std::optional<YamlSection> own = ImuSectionOf(chain)) return own;
  std::vector<YamlSection> found;
  for (const auto& other :
       FilesIn(std::filesystem::absolute(path).parent_path(), {".yaml", ".yml"})) {
    if (!Contains(Lowered(other.stem().string()), "imu")) continue;
    try {
      if (std::optional<YamlSection> section = ImuSectionOf(ReadYaml(other))) {
        found.push_back(*section);
      }
    } catch (const InputError&) {
      continue;  // The user did not name this file.
    }
  }
  return found.size() == 1 ? std::optional(found[0]) : std::nullopt;
}

void AddSecondKalibrCamera(YamlSection& second, Calibration& calibration) {
  const Camera camera = ReadCamera(second, kKalibrKeys);
  const std::optional<Pose> second_from_imu = ReadCameraFromImu(second);
  const std::optional<Pose> first_from_imu = calibration.rig.Find(kImuId);
  const Pose second_from_first = second_from_imu && first_from_imu && !second.Has("T_cn_cnm1")
                                     ? *second_from_imu * first_from_imu->Inverse()
                                     : ReadPoseMatrix(second, "T_cn_cnm1");
  const std::string topic = second.Text("rostopic").value_or("");
  if (Contains(topic, "/depth/")) {
    calibration.depth = {camera, second_from_first.Inverse()};
    calibration.topics.depth = topic;
  } else {
    calibration.rig.main_camera().right = {camera, second_from_first};
    calibration.topics.right = topic;
  }
}

}  // namespace

Calibration ReadKalibrChain(YamlSection& file, const std::filesystem::path& path) {
  YamlSection first = RequiredSection(file, "cam0");
  Calibration calibration{.rig = Rig::Of({ReadCamera(first, kKalibrKeys)}), .format = "Kalibr"};
  calibration.topics.image = first.Text("rostopic").value_or("");
  if (const std::optional<Pose> camera_from_imu = ReadCameraFromImu(first)) {
    // The IMU's clock is ahead of the camera's by this much.
    const Time shift = ReadClockShift(first, "timeshift_cam_imu");
    NoiseDensities noise;
    if (std::optional<YamlSection> imu = FindImuSection(file, path)) {
      noise = ReadNoiseDensities(*imu);
      calibration.topics.imu = imu->Text("rostopic").value_or("");
    }
    calibration.rig.PlaceImu(*camera_from_imu, noise, -shift);
  }
  if (std::optional<YamlSection> second = file.Section("cam1")) {
    AddSecondKalibrCamera(*second, calibration);
  }
  return calibration;
}

}  // namespace stillmap
