#include "stillmap/sim/assets/clip_import.h"

#include <assimp/anim.h>
#include <fmt/core.h>

#include "stillmap/core/error.h"
#include "stillmap/sim/scene/animation.h"

namespace stillmap::sim {
namespace {

constexpr double kFramesPerSecond = 30;
constexpr double kMaxClipSeconds = 600;

template <typename Key>
struct Bracket {
  const Key& before;
  const Key& after;
  float weight;
};

template <typename Key>
Bracket<Key> Find(const Key* first, unsigned count, double tick) {
  const std::span keys(first, count);
  const auto after = std::ranges::upper_bound(keys, tick, {}, &Key::mTime);
  if (after == keys.begin()) return {*after, *after, 0};
  if (after == keys.end()) return {keys.back(), keys.back(), 0};
  const Key& before = *(after - 1);
  return {before, *after,
          static_cast<float>((tick - before.mTime) / (after->mTime - before.mTime))};
}

Vector3f VectorAt(const aiVectorKey* keys, unsigned count, double tick) {
  const auto [a, b, weight] = Find(keys, count, tick);
  const aiVector3D v = a.mValue + weight * (b.mValue - a.mValue);
  return {v.x, v.y, v.z};
}

void ApplyChannel(const aiNodeAnim& channel, double tick, JointPose& pose) {
  if (channel.mNumPositionKeys > 0) {
    pose.position = VectorAt(channel.mPositionKeys, channel.mNumPositionKeys, tick);
  }
  if (channel.mNumScalingKeys > 0) {
    pose.scale = VectorAt(channel.mScalingKeys, channel.mNumScalingKeys, tick);
  }
  if (channel.mNumRotationKeys > 0) {
    const auto [a, b, weight] = Find(channel.mRotationKeys, channel.mNumRotationKeys, tick);
    const auto convert = [](const aiQuaternion& q) { return Quaternionf(q.w, q.x, q.y, q.z); };
    pose.rotation = convert(a.mValue).slerp(weight, convert(b.mValue)).normalized();
  }
}

void ApplyChannel(const aiMeshMorphAnim& channel, double tick, std::span<float> weights) {
  if (channel.mNumKeys == 0) return;
  const auto add = [&](const aiMeshMorphKey& key, float share) {
    for (unsigned i = 0; i < key.mNumValuesAndWeights; ++i) {
      if (key.mValues[i] < weights.size()) {
        weights[key.mValues[i]] += share * static_cast<float>(key.mWeights[i]);
      }
    }
  };
  const auto [a, b, weight] = Find(channel.mKeys, channel.mNumKeys, tick);
  add(a, 1 - weight);
  add(b, weight);
}

Posture Sample(const aiAnimation& animation, const Model& model, std::span<const int> joint_of_mesh,
               double tick) {
  Posture posture = RestPosture(model);
  for (const aiNodeAnim* channel : std::span(animation.mChannels, animation.mNumChannels)) {
    const auto joint = std::ranges::find(model.joints.begin() + 1, model.joints.end(),
                                         channel->mNodeName.C_Str(), &SkeletonJoint::name);
    if (joint != model.joints.end()) {
      ApplyChannel(*channel, tick, posture.joints[joint - model.joints.begin()]);
    }
  }
  for (const aiMeshMorphAnim* channel :
       std::span(animation.mMorphMeshChannels, animation.mNumMorphMeshChannels)) {
    std::span<float> weights = posture.morph_weights;
    for (std::size_t m = 0; m < model.meshes.size(); ++m) {
      const std::size_t count = model.meshes[m].morphs.size();
      if (model.joints[joint_of_mesh[m]].name == channel->mName.C_Str()) {
        ApplyChannel(*channel, tick, weights.first(count));
      }
      weights = weights.subspan(count);
    }
  }
  return posture;
}

}  // namespace

Clip ImportClip(const aiAnimation& animation, const Model& model,
                std::span<const int> joint_of_mesh, const std::filesystem::path& path) {
  const double seconds = animation.mDuration / animation.mTicksPerSecond;
  if (!(seconds >= 0 && seconds <= kMaxClipSeconds)) {
    throw InputError(fmt::format("{}: the clip {} is longer than the limit of {} s.", path.string(),
                                 animation.mName.C_Str(), kMaxClipSeconds));
  }
  Clip clip{animation.mName.C_Str(), static_cast<float>(seconds), {}, 0};
  const int last = static_cast<int>(std::lround(seconds * kFramesPerSecond));
  for (int frame = 0; frame <= last; ++frame) {
    clip.frames.push_back(
        Sample(animation, model, joint_of_mesh, animation.mDuration * frame / std::max(last, 1)));
  }
  return clip;
}

}  // namespace stillmap::sim
