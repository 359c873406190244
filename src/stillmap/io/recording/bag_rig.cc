#include "stillmap/io/recording/bag_rig.h"

#include <algorithm>

namespace stillmap {

RosSensor BagRig::SensorOf(const Topic& topic) const {
  const Topic* const info = IsImage(topic.kind) ? InfoFor(*bag_, topic) : nullptr;
  if (info == nullptr || !info->camera) return {topic.frame};
  return {topic.frame, &*info->camera, info->Origin(), IsRectifiedTopic(topic)};
}

std::optional<Pose> BagRig::CameraFrom(const Topic& other, const std::string& frame) const {
  if (cameras_.image == nullptr) return std::nullopt;
  RosSensor sensor = SensorOf(other);
  sensor.frame = frame;
  return Anchored().CameraFrom(sensor);
}

std::optional<Base> BagRig::FindBase() const {
  if (cameras_.image == nullptr) return std::nullopt;
  for (const std::string& frame : bag_->transforms().Ancestry(cameras_.image->frame)) {
    if (!IsBaseFrame(frame)) continue;
    if (const std::optional<Pose> extrinsics = Anchored().CameraFrom({frame})) {
      return Base{*extrinsics};
    }
  }
  return std::nullopt;
}

std::vector<const Topic*> BagRig::WithExtrinsics(std::vector<const Topic*> topics) const {
  const auto is_loose = [&](const Topic* topic) { return !CameraFrom(*topic, topic->frame); };
  if (!std::ranges::all_of(topics, is_loose)) std::erase_if(topics, is_loose);
  const Topic* const own =
      cameras_.image != nullptr ? NearestByName(topics, *cameras_.image) : nullptr;
  return own != nullptr ? std::vector{own} : topics;
}

void BagRig::Complete(CameraKind kind, Calibration& calibration) const {
  RosSensor partner;
  if (kind == CameraKind::kStereo) partner = SensorOf(*cameras_.right);
  if (kind == CameraKind::kRgbd) partner = SensorOf(*cameras_.depth[0]);
  Anchored().Complete(kind, partner, calibration);
}

}  // namespace stillmap
