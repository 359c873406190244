#include "stillmap/io/calibration/ros_rig.h"

#include <fmt/core.h>

#include "stillmap/core/text.h"
#include "stillmap/io/calibration/calibration_fields.h"

namespace stillmap {

std::optional<Camera> RosSensor::ToCamera() const {
  if (info == nullptr) return std::nullopt;
  return WithOrigin(info_origin, [&] { return info->ToCamera(is_rectified); });
}

Pose RosSensor::ImageFromFrame() const {
  return info != nullptr ? info->ImageFromCamera(is_rectified) : Pose();
}

bool IsRectifiedName(std::string_view topic) {
  const std::string name = '/' + Lowered(topic);
  return Contains(name, "/rect") || Contains(name, "_rect");
}

std::optional<Pose> RosRig::CameraFrom(const RosSensor& other) const {
  const std::optional<Pose> extrinsics = transforms_.Fixed(camera_.frame, other.frame);
  if (!extrinsics) return std::nullopt;
  return camera_.ImageFromFrame() * *extrinsics * other.ImageFromFrame().Inverse();
}

void RosRig::AddRightCamera(const RosSensor& right, Calibration& calibration) const {
  if (calibration.rig.main_camera().right || camera_.info == right.info) return;
  const std::optional<Camera> camera = right.ToCamera();
  if (!camera) return;
  // Drivers often give both images the left camera's frame, so the projections come first.
  if (const auto extrinsics = camera_.info != nullptr
                                  ? RightFromLeft(*camera_.info, *right.info, right.is_rectified)
                                  : std::nullopt) {
    calibration.rig.main_camera().right = {*camera, *extrinsics};
  } else if (const auto left_from_right = CameraFrom(right)) {
    calibration.rig.main_camera().right = {*camera, left_from_right->Inverse()};
  }
}

void RosRig::AddDepthCamera(const RosSensor& depth, Calibration& calibration,
                            std::vector<std::string>& warnings) const {
  if (calibration.depth || depth.frame.empty() || camera_.frame.empty()) return;
  const CameraInfo* const info = depth.info;
  const Camera& colour = calibration.rig.main_camera().camera;
  const bool has_own_size = info != nullptr && info != camera_.info &&
                            (info->width != colour.width() || info->height != colour.height());
  // By ROS's convention, depth of the colour images' frame and size is registered to them.
  if (depth.frame == camera_.frame && !has_own_size) return;
  const std::optional<Pose> extrinsics = CameraFrom(depth);
  const std::optional<Camera> camera = depth.ToCamera();
  if (extrinsics && camera) {
    calibration.depth = {*camera, *extrinsics};
  } else if (!extrinsics || extrinsics->translation.norm() > 1e-4) {
    warnings.push_back(fmt::format(
        "depth is in the frame {} and colour in {}, but there is no {}, so depth is taken to be "
        "registered.",
        depth.frame, camera_.frame,
        extrinsics ? "CameraInfo for depth" : "transform between them"));
  }
}

}  // namespace stillmap
