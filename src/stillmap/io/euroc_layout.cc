#include "stillmap/io/calibration_fields.h"
#include "stillmap/io/imu_file.h"
#include "stillmap/io/layout.h"
#include "stillmap/io/trajectory_file.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

YamlSection SensorFileOf(const fs::path& sensor) { return ReadYaml(sensor / "sensor.yaml"); }

Pose BodyFromSensor(const fs::path& sensor) {
  YamlSection file = SensorFileOf(sensor);
  std::optional<YamlSection> transform = file.Section("T_BS");
  if (!transform) file.Fail("T_BS", "this key is missing");
  const std::vector<double> data = transform->Numbers("data", 16);
  const std::optional<Pose> pose =
      PoseOfMatrix(Eigen::Matrix<double, 3, 4, Eigen::RowMajor>(data.data()));
  if (!pose) transform->Fail("data", "expected a 4x4 pose matrix, row by row");
  return *pose;
}

Camera ReadEurocCamera(const fs::path& sensor) {
  YamlSection file = SensorFileOf(sensor);
  if (const std::string model = file.Text("camera_model").value_or("pinhole"); model != "pinhole") {
    file.Fail("camera_model", "the model \"" + model.substr(0, 40) + "\" is not supported");
  }
  return ReadCamera(file, {"resolution", "distortion_model", "distortion_coefficients"});
}

Calibration ReadEurocRig(const fs::path& root, bool wants_right, bool wants_imu) {
  Rig rig{ReadEurocCamera(root / "cam0")};
  const Pose body_from_camera = BodyFromSensor(root / "cam0");
  if (wants_right && fs::exists(root / "cam1/sensor.yaml")) {
    rig.right = {ReadEurocCamera(root / "cam1"),
                 BodyFromSensor(root / "cam1").Inverse() * body_from_camera};
  }
  if (wants_imu && fs::exists(root / "imu0/sensor.yaml")) {
    YamlSection file = SensorFileOf(root / "imu0");
    rig.imu = {body_from_camera.Inverse() * BodyFromSensor(root / "imu0"),
               ReadNoiseDensities(file)};
  }
  return {rig};
}

}  // namespace

std::optional<Layout> FindEurocLayout(const fs::path& folder) {
  const fs::path root = fs::exists(folder / "mav0") ? folder / "mav0" : folder;
  if (!fs::exists(root / "cam0/data.csv")) return std::nullopt;
  const auto reader_of = [](const fs::path& camera) -> Layout::Reader<ImageList> {
    if (!fs::exists(camera / "data.csv")) return {};
    return [=](Layout::Warnings& warnings) {
      return ReadImageList(camera / "data.csv", camera / "data", warnings);
    };
  };
  Layout layout{"EuRoC", false, reader_of(root / "cam0"), {}, reader_of(root / "cam1")};
  if (const fs::path path = root / "imu0/data.csv"; fs::exists(path)) {
    layout.imu = [path](Layout::Warnings& warnings) { return ReadImuFile(path, warnings); };
  }
  if (!fs::exists(root / "cam0/sensor.yaml")) return layout;
  layout.calibration_source = (root / "*/sensor.yaml").string();
  layout.calibration = [root](bool right, bool imu) { return ReadEurocRig(root, right, imu); };
  if (const fs::path truth = root / "state_groundtruth_estimate0"; fs::exists(truth / "data.csv")) {
    layout.reference = [=] {
      const Pose body_from_truth =
          fs::exists(truth / "sensor.yaml") ? BodyFromSensor(truth) : Pose();
      return Reference{ReadTrajectory(truth / "data.csv"),
                       BodyFromSensor(root / "cam0").Inverse() * body_from_truth};
    };
  }
  return layout;
}

}  // namespace stillmap
