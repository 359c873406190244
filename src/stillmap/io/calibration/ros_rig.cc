#include "stillmap/io/calibration/ros_rig.h"

#include <fmt/core.h>

#include "stillmap/core/text.h"
#include "stillmap/io/calibration/calibration_fields.h"
#include "stillmap/io/calibration/ros_pair.h"

namespace stillmap {

namespace {

// Whatever the sizes of their images.
bool HaveOneView(const Camera& a, const Camera& b) {
  const auto view = [](const Camera& camera) -> Eigen::Array4d {
    const Intrinsics& c = camera.intrinsics();
    return Eigen::Array4d(c.fx, c.cx, c.fy, c.cy) /
           Eigen::Array4d(camera.width(), camera.width(), camera.height(), camera.height());
  };
  return (view(a) - view(b)).abs().maxCoeff() < 0.005;
}

}  // namespace

RosRig::RosRig(const TransformTree& transforms, RosSensor camera, const Readings& readings)
    : transforms_(transforms),
      camera_(std::move(camera)),
      readings_(readings),
      is_named_rectified_(camera_.is_rectified) {
  camera_.is_rectified = readings.IsRectified(is_named_rectified_);
}

std::optional<Camera> RosSensor::ToCamera() const {
  if (info == nullptr) return std::nullopt;
  return WithOrigin(info_origin, [&] { return info->ToCamera(is_rectified); });
}

Pose RosSensor::ImageFromFrame() const {
  return info != nullptr ? info->ImageFromCamera(is_rectified) : Pose();
}

bool IsRectifiedName(std::string_view topic) {
  const std::string name = '/' + Lowered(topic);
  return Contains(name, "/rect") || Contains(name, "_rect") || Contains(name, "undistort");
}

std::optional<Pose> RosRig::CameraFrom(const RosSensor& other) const {
  const std::optional<Pose> extrinsics = transforms_.Fixed(camera_.frame, other.frame);
  if (!extrinsics) return std::nullopt;
  return camera_.ImageFromFrame() * *extrinsics * other.ImageFromFrame().Inverse();
}

void RosRig::Complete(CameraKind kind, const RosSensor& partner, Calibration& calibration) const {
  RosSensor named = camera_;
  named.is_rectified = is_named_rectified_;
  calibration.camera_from_named = camera_.ImageFromFrame() * named.ImageFromFrame().Inverse();
  if (kind == CameraKind::kStereo) AddRightCamera(partner, calibration);
  if (kind == CameraKind::kRgbd) AddDepthCamera(partner, calibration);
}

void RosRig::AddRightCamera(RosSensor right, Calibration& calibration) const {
  right.is_rectified = readings_.IsRectified(right.is_rectified);
  if (calibration.rig.main_camera().right || camera_.info == right.info || !right.ToCamera()) {
    return;
  }
  RosPair pair{camera_.info, right.info, right.is_rectified};
  if (const std::optional<Pose> left_from_right = CameraFrom(right)) {
    pair.by_tf = left_from_right->Inverse();
  }
  AddRosPair(pair, readings_, calibration);
}

void RosRig::AddDepthCamera(const RosSensor& depth, Calibration& calibration) const {
  if (calibration.depth || readings_.Has(Reading::kRegistered)) return;
  const CameraInfo* const info = depth.info;
  const Camera& colour = calibration.rig.main_camera().camera;
  const bool has_own_info = info != nullptr && info != camera_.info;
  const bool has_own_size =
      has_own_info && (info->width != colour.width() || info->height != colour.height());
  const bool has_frames = !depth.frame.empty() && !camera_.frame.empty();
  // By ROS's convention, depth of the colour images' frame and size is registered to them.
  const bool is_registered =
      has_frames ? depth.frame == camera_.frame && !has_own_size : !has_own_info;
  if (is_registered && !readings_.Has(Reading::kUnregistered)) return;
  const std::optional<Pose> extrinsics = has_frames ? CameraFrom(depth) : std::nullopt;
  const std::optional<Camera> camera = depth.ToCamera();
  const std::string lack = fmt::format(
      R"(depth is in the frame "{}" and colour in "{}", but there is no {})", depth.frame,
      camera_.frame, extrinsics ? "CameraInfo for depth" : "transform between them");
  if (extrinsics && camera) {
    calibration.depth = {*camera, *extrinsics, !is_registered};
  } else if (camera && (!HaveOneView(*camera, colour) || readings_.Has(Reading::kUnregistered))) {
    calibration.depth = {*camera, Pose(), false};
    if (!HaveOneView(*camera, colour)) calibration.doubts[Question::kRegistration] = lack + '.';
  } else if (has_frames && (!extrinsics || extrinsics->translation.norm() > 1e-4)) {
    calibration.warnings.push_back(lack + ", so depth is taken to be registered.");
  }
}

}  // namespace stillmap
