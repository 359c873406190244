#include "stillmap/io/calibration/formats.h"
#include "stillmap/io/imu_file.h"
#include "stillmap/io/recording/layout.h"
#include "stillmap/io/trajectory_file.h"

namespace stillmap {

namespace fs = std::filesystem;

std::optional<Layout> FindEurocLayout(const fs::path& folder) {
  const fs::path root = fs::exists(folder / "mav0") ? folder / "mav0" : folder;
  if (!fs::exists(root / "cam0/data.csv")) return std::nullopt;
  const auto reader_of = [](const fs::path& camera) -> Layout::Reader<SourceList> {
    if (!fs::exists(camera / "data.csv")) return {};
    return [=](Warnings& warnings) {
      return ReadImageList(camera / "data.csv", camera / "data", warnings);
    };
  };
  Layout layout{"EuRoC", folder, reader_of(root / "cam0"), {}, reader_of(root / "cam1")};
  if (const fs::path path = root / "imu0/data.csv"; fs::exists(path)) {
    layout.imu = [path](Warnings& warnings) { return ReadImuFile(path, warnings); };
  }
  if (!fs::exists(root / "cam0/sensor.yaml")) return layout;
  layout.calibration_source = (root / "*/sensor.yaml").string();
  layout.calibration = [root](const CalibrationRequest& request) {
    return ReadEurocRig(root, request.cameras == CameraKind::kStereo, request.imu);
  };
  if (const fs::path truth = root / "state_groundtruth_estimate0"; fs::exists(truth / "data.csv")) {
    layout.reference = [=] {
      const Pose body_from_truth =
          fs::exists(truth / "sensor.yaml") ? ReadEurocExtrinsics(truth) : Pose();
      return Reference{ReadTrajectory(truth / "data.csv"),
                       ReadEurocExtrinsics(root / "cam0").Inverse() * body_from_truth};
    };
  }
  return layout;
}

}  // namespace stillmap
