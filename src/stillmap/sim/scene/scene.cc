#include "stillmap/sim/scene/scene.h"

#include "stillmap/core/error.h"
#include "stillmap/sim/scene/animation.h"

namespace stillmap::sim {

InstanceId Scene::NewId() {
  if (next_id >= UINT16_MAX - 2) {
    throw InputError("the scene has more things than the limit of 32,000.");
  }
  next_id += 2;
  return next_id - 2;
}

MotionKey KeyAt(const Mover& mover, double seconds) {
  const auto after = std::ranges::upper_bound(mover.keys, seconds, {}, &MotionKey::seconds);
  if (after == mover.keys.begin()) return *after;
  if (after == mover.keys.end()) return mover.keys.back();
  const MotionKey& a = *(after - 1);
  const MotionKey& b = *after;
  const auto t = static_cast<float>((seconds - a.seconds) / (b.seconds - a.seconds));
  return {seconds,
          a.position + t * (b.position - a.position),
          a.rotation.slerp(t, b.rotation).normalized(),
          std::lerp(a.scale, b.scale, t),
          std::lerp(a.gait_seconds, b.gait_seconds, t),
          std::lerp(a.gait_weight, b.gait_weight, t)};
}

Posture PostureAt(const Mover& mover, double seconds) {
  const Model& model = *mover.model;
  const double turn = mover.reverse_after_seconds;
  const double played = turn > 0 ? std::abs(std::remainder(seconds, 2 * turn)) : seconds;
  Posture resting = mover.resting_clip < 0 ? RestPosture(model)
                                           : PostureAt(model.clips[mover.resting_clip],
                                                       played + mover.clip_offset_seconds);
  if (mover.gait_clip < 0) return resting;
  const MotionKey key = KeyAt(mover, seconds);
  return Blend(resting, PostureAt(model.clips[mover.gait_clip], key.gait_seconds), key.gait_weight);
}

bool IsPresent(const Mover& mover, double seconds) {
  return !mover.is_transient ||
         (seconds >= mover.keys.front().seconds && seconds <= mover.keys.back().seconds);
}

bool IsStructure(std::string_view class_name) {
  return class_name == "floor" || class_name == "ceiling" || class_name == "wall" ||
         class_name == "ground" || class_name == "road" || class_name == "pavement";
}

}  // namespace stillmap::sim
