// The settings of OpenVSLAM, with flat keys, and of stella_vslam, with nested ones.

#include <algorithm>

#include "stillmap/core/text.h"
#include "stillmap/io/calibration/calibration_fields.h"
#include "stillmap/io/calibration/camera_info.h"
#include "stillmap/io/calibration/formats.h"

namespace stillmap {
namespace {

// The keys of one group, in either style.
struct KeyGroup {
  KeyGroup(YamlSection& file, const std::string& name)
      : section(file.HoldsSection(name) ? RequiredSection(file, name) : file),
        prefix(file.HoldsSection(name) ? "" : name + '.') {}

  std::string Key(std::string_view name) const { return prefix + std::string(name); }

  bool IsFisheye() {
    const std::string model = Lowered(section.Text(Key("model")).value_or("perspective"));
    if (model != "perspective" && model != "fisheye") {
      section.Fail(Key("model"), "expected perspective or fisheye");
    }
    return model == "fisheye";
  }

  YamlSection section;
  std::string prefix;
};

Camera ReadOpenVslamCamera(KeyGroup& keys) {
  YamlSection& section = keys.section;
  const bool is_fisheye = keys.IsFisheye();
  const std::vector<double> v =
      NumbersUnder(section, {"fx", "fy", "cx", "cy", "cols", "rows"}, keys.prefix);
  const std::vector<double> coefficients =
      is_fisheye ? NumbersUnder(section, {"k1", "k2", "k3", "k4"}, keys.prefix)
                 : NumbersUnder(section, {"k1", "k2", "p1", "p2", "k3"}, keys.prefix);
  return section.NamingFaultsAt(keys.Key("fx"), [&] {
    return CameraOfSize(IntrinsicsOf(v, is_fisheye ? "fisheye" : "", coefficients), v[4], v[5]);
  });
}

// With these keys the program rectifies the images itself, and its camera describes the result.
void UseRectifierCameras(KeyGroup& keys, const Pose& between_rectified, CameraUnit& unit) {
  const auto read = [&](const std::string& side) {
    CameraInfo info{1.0 * unit.camera.width(), 1.0 * unit.camera.height(),
                    keys.IsFisheye() ? "fisheye" : "", keys.section.Matrix(keys.Key("D_" + side))};
    std::ranges::copy(keys.section.Numbers(keys.Key("K_" + side), 9), info.matrix.begin());
    std::ranges::copy(keys.section.Numbers(keys.Key("R_" + side), 9), info.rectification.begin());
    return std::pair(
        keys.section.NamingFaultsAt(keys.Key("K_" + side), [&] { return info.ToCamera(false); }),
        info.ImageFromCamera(true));
  };
  const auto [left, left_turn] = read("left");
  const auto [right, right_turn] = read("right");
  unit.camera = left;
  unit.right = {right, right_turn.Inverse() * between_rectified * left_turn};
}

}  // namespace

Calibration ReadOpenVslamSettings(YamlSection& file, const ImageHint& hint) {
  KeyGroup camera(file, "Camera");
  Calibration calibration{.rig = Rig::Of({ReadOpenVslamCamera(camera)}), .format = "OpenVSLAM"};
  CameraUnit& unit = calibration.rig.main_camera();
  const std::string setup = Lowered(camera.section.Text(camera.Key("setup")).value_or(""));
  if (!setup.empty() && setup != "monocular" && setup != "stereo" && setup != "rgbd") {
    camera.section.Fail(camera.Key("setup"), "expected monocular, stereo or RGBD");
  }
  if (setup == "rgbd") {
    // The key has moved from group to group.
    for (YamlSection group :
         {file, KeyGroup(file, "Tracking").section, KeyGroup(file, "Preprocessing").section}) {
      if (!group.Has("depthmap_factor")) continue;
      unit.depth_units_per_metre = ReadDepthScale(group, "depthmap_factor");
    }
  }
  if (setup != "stereo") return calibration;
  const double baseline =
      camera.section.Numbers(camera.Key("focal_x_baseline"), 1)[0] / unit.camera.intrinsics().fx;
  const Pose between_rectified{.translation = {-baseline, 0, 0}};
  unit.right = {unit.camera, between_rectified};
  if (KeyGroup raw(file, "StereoRectifier");
      raw.section.Has(raw.Key("K_left")) && !hint.is_rectified) {
    UseRectifierCameras(raw, between_rectified, unit);
  }
  return calibration;
}

}  // namespace stillmap
