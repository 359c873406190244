// The settings of ORB-SLAM2, and of ORB-SLAM3 with its old keys and its new ones.

#include <fmt/core.h>

#include <algorithm>

#include "stillmap/core/text.h"
#include "stillmap/io/calibration/calibration_fields.h"
#include "stillmap/io/calibration/camera_info.h"
#include "stillmap/io/calibration/formats.h"

namespace stillmap {
namespace {

Camera ReadOrbCamera(YamlSection& file, const std::string& name, const ImageHint& hint) {
  const auto numbers = [&](std::initializer_list<std::string_view> keys) {
    return NumbersUnder(file, keys, name + '.');
  };
  const std::string type = file.Text("Camera.type").value_or("PinHole");
  const bool is_rectified = type == "Rectified";
  std::vector<double> coefficients;
  if (type == "KannalaBrandt8") {
    coefficients = numbers({"k1", "k2", "k3", "k4"});
  } else if (Lowered(type) == "pinhole" && file.Has(name + ".k1")) {
    coefficients = numbers({"k1", "k2", "p1", "p2"});
    coefficients.push_back(file.NumberOr(name + ".k3", 0));
  }
  const std::vector<double> pinhole = numbers({"fx", "fy", "cx", "cy"});
  const Intrinsics lens = WithOrigin(file.Origin("Camera.type"), [&] {
    return IntrinsicsOf(pinhole, is_rectified ? "" : type, coefficients);
  });
  const double width = file.NumberOr("Camera.width", 0);
  const double height = file.NumberOr("Camera.height", 0);
  return WithOrigin(file.Origin(name + ".fx"), [&] {
    return file.Has("Camera.width") ? CameraOfSize(lens, width, height) : CameraFor(lens, hint);
  });
}

CameraInfo ReadOrbRawCamera(YamlSection& file, const std::string& side) {
  CameraInfo info;
  info.width = file.Numbers(side + ".width", 1)[0];
  info.height = file.Numbers(side + ".height", 1)[0];
  info.distortion = file.Matrix(side + ".D");
  std::ranges::copy(file.Numbers(side + ".K", 9), info.matrix.begin());
  std::ranges::copy(file.Numbers(side + ".R", 9), info.rectification.begin());
  std::ranges::copy(file.Numbers(side + ".P", 12), info.projection.begin());
  return info;
}

// With these keys ORB-SLAM rectifies the images itself, and its other keys describe the result.
Pose UseOrbRawCameras(YamlSection& file, CameraUnit& unit) {
  const CameraInfo left = ReadOrbRawCamera(file, "LEFT");
  const CameraInfo right = ReadOrbRawCamera(file, "RIGHT");
  const std::optional<Pose> extrinsics = RightFromLeft(left, right, false);
  if (!extrinsics) file.Fail("RIGHT.P", "it states no baseline");
  unit.camera = WithOrigin(file.Origin("LEFT.K"), [&] { return left.ToCamera(false); });
  unit.right = {WithOrigin(file.Origin("RIGHT.K"), [&] { return right.ToCamera(false); }),
                *extrinsics};
  return left.ImageFromCamera(true).Inverse();
}

}  // namespace

Calibration ReadOrbSlamSettings(YamlSection& file, const ImageHint& hint) {
  const bool has_new_keys = file.Has("Camera1.fx");
  const auto key = [&](const char* old_key, const char* new_key) {
    return file.Has(new_key) ? new_key : old_key;
  };
  Calibration calibration{
      .rig = Rig::Of({ReadOrbCamera(file, has_new_keys ? "Camera1" : "Camera", hint)}),
      .format = "ORB-SLAM",
      .states_size = file.Has("Camera.width")};
  Rig& rig = calibration.rig;
  CameraUnit& unit = rig.main_camera();
  Pose camera_from_stated;
  const double baseline =
      file.NumberOr("Stereo.b", file.NumberOr("Camera.bf", 0) / unit.camera.intrinsics().fx);
  if (const char* factor = key("DepthMapFactor", "RGBD.DepthMapFactor"); file.Has(factor)) {
    // The baseline is then a fiction.
    unit.depth_units_per_metre = ReadDepthScale(file, factor);
  } else if (file.Has("LEFT.K") && !hint.is_rectified) {
    camera_from_stated = UseOrbRawCameras(file, unit);
  } else if (const char* extrinsics = key("Tlr", "Stereo.T_c1_c2"); file.Has(extrinsics)) {
    unit.right = {ReadOrbCamera(file, "Camera2", hint), ReadPoseMatrix(file, extrinsics).Inverse()};
  } else if (baseline > 0) {
    unit.right = {unit.camera, {.translation = {-baseline, 0, 0}}};
  }
  if (const char* extrinsics = key("Tbc", "IMU.T_b_c1"); file.Has(extrinsics)) {
    rig.PlaceImu(
        camera_from_stated * ReadPoseMatrix(file, extrinsics).Inverse(),
        ReadNoiseDensities(file, {"IMU.NoiseGyro", "IMU.NoiseAcc", "IMU.GyroWalk", "IMU.AccWalk"}));
  }
  return calibration;
}

}  // namespace stillmap
