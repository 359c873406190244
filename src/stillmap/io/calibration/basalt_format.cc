#include <Eigen/Geometry>

#include "stillmap/io/calibration/calibration_fields.h"
#include "stillmap/io/calibration/formats.h"
#include "stillmap/io/calibration/wide_lenses.h"

namespace stillmap {
namespace {

Camera ReadBasaltCamera(YamlSection& section, double width, double height) {
  const std::string model = section.Text("camera_type").value_or("");
  YamlSection numbers = RequiredSection(section, "intrinsics");
  const std::vector<double> k = NumbersUnder(numbers, {"fx", "fy", "cx", "cy"});
  if (model == "ds" || model == "eucm" || model == "ucm") {
    const SphereLens lens{{k[0], k[1], k[2], k[3]},
                          model == "ds" ? numbers.Numbers("xi", 1)[0] : 0,
                          numbers.Numbers("alpha", 1)[0],
                          model == "eucm" ? numbers.Numbers("beta", 1)[0] : 1};
    return section.NamingFaultsAt("intrinsics", [&] { return FitFisheye(lens, width, height); });
  }
  std::vector<double> coefficients;
  if (model == "kb4") {
    coefficients = NumbersUnder(numbers, {"k1", "k2", "k3", "k4"});
  } else if (model == "pinhole-radtan8") {
    coefficients = NumbersUnder(numbers, {"k1", "k2", "p1", "p2", "k3", "k4", "k5", "k6"});
  } else if (model != "pinhole") {
    section.Fail("camera_type", "expected pinhole, pinhole-radtan8, kb4, ds, eucm or ucm");
  }
  return section.NamingFaultsAt("intrinsics", [&] {
    return CameraOfSize(IntrinsicsOf(k, model == "kb4" ? "fisheye" : "", coefficients), width,
                        height);
  });
}

Pose ReadBasaltPose(YamlSection& section) {
  const std::vector<double> v = NumbersUnder(section, {"px", "py", "pz", "qx", "qy", "qz", "qw"});
  const Eigen::Quaterniond turn(v[6], v[3], v[4], v[5]);
  if (std::abs(turn.norm() - 1) > 0.01) section.Fail("qw", "expected a quaternion of length 1");
  return {turn.normalized().toRotationMatrix(), {v[0], v[1], v[2]}};
}

}  // namespace

Calibration ReadBasaltCalibration(YamlSection& file) {
  YamlSection rig = RequiredSection(file, "value0");
  std::vector<YamlSection> lenses = rig.Sections("intrinsics").value_or(std::vector<YamlSection>());
  std::vector<YamlSection> places = rig.Sections("T_imu_cam").value_or(std::vector<YamlSection>());
  if (lenses.empty() || places.size() != lenses.size()) {
    rig.Fail("intrinsics", "expected one for each entry of T_imu_cam");
  }
  const std::vector<double> sizes = rig.Numbers("resolution", 2 * lenses.size());
  Calibration calibration{.rig = Rig::Of({ReadBasaltCamera(lenses[0], sizes[0], sizes[1])}),
                          .format = "Basalt"};
  const Pose imu_from_camera = ReadBasaltPose(places[0]);
  if (lenses.size() > 1) {
    calibration.rig.main_camera().right = {ReadBasaltCamera(lenses[1], sizes[2], sizes[3]),
                                           ReadBasaltPose(places[1]).Inverse() * imu_from_camera};
  }
  // A calibration of the cameras alone has the first one in the IMU's place.
  if (imu_from_camera.ToStep().isZero(0)) return calibration;
  calibration.rig.PlaceImu(imu_from_camera.Inverse(),
                           ReadNoiseDensities(rig, {"gyro_noise_std", "accel_noise_std",
                                                    "gyro_bias_std", "accel_bias_std"}),
                           -ReadClockShift(rig, "cam_time_offset_ns", 1e-9));
  return calibration;
}

}  // namespace stillmap
