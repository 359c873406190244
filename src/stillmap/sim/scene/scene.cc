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
  Posture posture = mover.resting_clip < 0 ? RestPosture(model)
                                           : PostureAt(model.clips[mover.resting_clip],
                                                       played + mover.clip_offset_seconds);
  if (mover.gait_clip >= 0) {
    const MotionKey key = KeyAt(mover, seconds);
    posture =
        Blend(posture, PostureAt(model.clips[mover.gait_clip], key.gait_seconds), key.gait_weight);
  }
  for (const Act& act : mover.acts) {
    constexpr float kFadeSeconds = 0.4F;
    const double since = seconds - act.seconds;
    const float weight =
        SmoothStep(0, kFadeSeconds, static_cast<float>(std::min(since, act.length - since)));
    if (weight > 0) posture = Blend(posture, PostureAt(model.clips[act.clip], since), weight);
  }
  return posture;
}

const Material& MaterialAt(const Mover& mover, int mesh, double seconds) {
  const Material* material = &mover.model->meshes[mesh].material;
  for (const Outfit& outfit : mover.outfits) {
    if (outfit.mesh == mesh && outfit.seconds <= seconds) material = &outfit.material;
  }
  return *material;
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
