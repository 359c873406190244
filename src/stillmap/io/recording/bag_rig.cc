#include "stillmap/io/recording/bag_rig.h"

#include <fmt/core.h>

#include <algorithm>

#include "stillmap/io/calibration/calibration_fields.h"

namespace stillmap {

const CameraInfo* BagRig::CameraInfoOf(const Topic& images) const {
  const Topic* const info = IsImage(images.kind) ? InfoFor(*bag_, images) : nullptr;
  return info != nullptr && info->camera ? &*info->camera : nullptr;
}

std::optional<Camera> BagRig::CameraOf(const Topic& images) const {
  const CameraInfo* const info = CameraInfoOf(images);
  if (info == nullptr) return std::nullopt;
  return WithOrigin(InfoFor(*bag_, images)->Origin(),
                    [&] { return info->ToCamera(IsRectifiedTopic(images)); });
}

// Rectified images look out of a frame that is turned against the one they name.
Pose BagRig::ImageFromFrame(const Topic& topic) const {
  const CameraInfo* const info = CameraInfoOf(topic);
  return info != nullptr ? info->ImageFromCamera(IsRectifiedTopic(topic)) : Pose();
}

std::optional<Pose> BagRig::CameraFrom(const Topic& other, const std::string& frame) const {
  if (cameras_.image == nullptr) return std::nullopt;
  const std::optional<Pose> mount = bag_->transforms().Fixed(cameras_.image->frame, frame);
  if (!mount) return std::nullopt;
  return ImageFromFrame(*cameras_.image) * *mount * ImageFromFrame(other).Inverse();
}

std::vector<const Topic*> BagRig::Mounted(std::vector<const Topic*> topics) const {
  const auto is_loose = [&](const Topic* topic) { return !CameraFrom(*topic, topic->frame); };
  if (!std::ranges::all_of(topics, is_loose)) std::erase_if(topics, is_loose);
  const Topic* const own =
      cameras_.image != nullptr ? NearestByName(topics, *cameras_.image) : nullptr;
  return own != nullptr ? std::vector{own} : topics;
}

void BagRig::AddRightCamera(Calibration& calibration) const {
  const Topic& right = *cameras_.right;
  const CameraInfo* const left_info = CameraInfoOf(*cameras_.image);
  const CameraInfo* const right_info = CameraInfoOf(right);
  if (calibration.rig.right || left_info == right_info) return;
  const std::optional<Camera> camera = CameraOf(right);
  if (!camera) return;
  // Drivers often give both images the left camera's frame, so the projections come first.
  if (const auto mount = left_info != nullptr
                             ? RightFromLeft(*left_info, *right_info, IsRectifiedTopic(right))
                             : std::nullopt) {
    calibration.rig.right = {*camera, *mount};
  } else if (const auto left_from_right = CameraFrom(right, right.frame)) {
    calibration.rig.right = {*camera, left_from_right->Inverse()};
  }
}

void BagRig::AddDepthCamera(Calibration& calibration, Warnings& warnings) const {
  const Topic& depth = *cameras_.depth[0];
  const std::string& frame = cameras_.image->frame;
  if (calibration.depth || depth.frame.empty() || frame.empty()) return;
  const CameraInfo* const info = CameraInfoOf(depth);
  const Camera& colour = calibration.rig.camera;
  const bool has_own_size = info != nullptr && info != CameraInfoOf(*cameras_.image) &&
                            (info->width != colour.width() || info->height != colour.height());
  // By ROS's convention, depth of the colour images' frame and size is registered to them.
  if (depth.frame == frame && !has_own_size) return;
  const std::optional<Pose> mount = CameraFrom(depth, depth.frame);
  const std::optional<Camera> camera = CameraOf(depth);
  if (mount && camera) {
    calibration.depth = {*camera, *mount};
  } else if (!mount || mount->translation.norm() > 1e-4) {
    warnings.push_back(
        fmt::format("depth is in the frame {} and colour in {}, but the bag has no {}, so depth is "
                    "taken to be registered.",
                    depth.frame, frame, mount ? "CameraInfo for depth" : "transform between them"));
  }
}

}  // namespace stillmap
