#include "stillmap/sim/assets/zebra.h"

#include "stillmap/sim/scene/animation.h"

namespace stillmap::sim {
namespace {

// Angles are in radians.
struct Gait {
  const char* name;
  float seconds;
  std::array<float, 4> footfalls;  // Of the legs, as shares of the cycle.
  float stride;
  float fold;
  float stoop;   // Of the neck.
  float glance;  // To the sides.
};

constexpr std::array<Gait, 5> kGaits = {
    {{"idle", 7, {0, 0.45F, 0.7F, 0.2F}, 0.07F, 0.08F, 0.15F, 0.6F},
     {"graze", 6, {0, 0.5F, 0.7F, 0.2F}, 0.16F, 0.1F, 1.8F, 0.2F},
     {"walk", 1.2F, {0.25F, 0.75F, 0, 0.5F}, 0.3F, 0.75F, 0.45F, 0.08F},
     {"trot", 0.7F, {0, 0.5F, 0.5F, 0}, 0.4F, 1.15F, 0.2F, 0.03F},
     {"gallop", 0.5F, {0.5F, 0.62F, 0, 0.12F}, 0.62F, 1.4F, 0.35F, 0}}};

Quaternionf Dip(float angle) { return Turn(angle, Vector3f::UnitY()); }

void MoveZebra(const Gait& gait, float phase, Posture& posture) {
  std::vector<JointPose>& joints = posture.joints;
  const float glance = gait.glance * std::sin(phase);
  const float nod = 0.06F * std::sin(2 * phase);
  joints[kTrunk].rotation = Dip(0.25F * std::max(gait.stride - 0.4F, 0.F) * std::cos(phase));
  joints[kNeckStart].rotation = Turn(0.6F * glance) * Dip(0.8F * gait.stoop + nod);
  joints[kNeckMiddle].rotation = Turn(0.4F * glance) * Dip(0.2F * gait.stoop);
  joints[kNeckEnd].rotation = Turn(0.4F * glance) * Dip(0.15F - 0.65F * gait.stoop);
  const Quaternionf swish = Turn(0.35F * std::sin(3 * phase), Vector3f::UnitX());
  joints[kTailStart].rotation = swish * Dip(2 * gait.stride * gait.stride);
  joints[kTailMiddle].rotation = swish;
  for (int leg = 0; leg < 4; ++leg) {
    const float own = phase - 2 * kPiF * gait.footfalls[leg];
    // A leg folds while it swings forwards: a foreleg backwards, and a hind leg forwards.
    const float fold = gait.fold * std::pow((1 + std::cos(own + 0.3F)) / 2, 3.F);
    const float bend = leg < 2 ? fold : -0.7F * fold;
    const int thigh = kFirstLeg + leg * kLegJoints;
    joints[thigh].rotation = Dip(-gait.stride * std::sin(own) - 0.35F * bend);
    joints[thigh + kLegKnee].rotation = Dip(bend);
    joints[thigh + kLegFetlock].rotation = Dip(0.8F * fold);
  }
}

}  // namespace

void AddZebraClips(Random& random, Model& model) {
  constexpr int kFrames = 24;
  for (Gait gait : kGaits) {
    gait.stride *= random.Uniform(0.8F, 1.2F);
    gait.fold *= random.Uniform(0.8F, 1.2F);
    gait.stoop += gait.stoop < 1 ? random.Signed(0.3F) : random.Signed(0.08F);
    Clip clip{gait.name, gait.seconds * random.Uniform(0.85F, 1.15F), {}, 0};
    for (int frame = 0; frame <= kFrames; ++frame) {
      Posture posture = RestPosture(model);
      MoveZebra(gait, 2 * kPiF * (frame % kFrames) / kFrames, posture);
      const std::vector<Transform> frames = JointFrames(model, posture, Transform::Identity());
      float lowest = INFINITY;
      for (int leg = 0; leg < 4; ++leg) {
        lowest =
            std::min(lowest, frames[kFirstLeg + leg * kLegJoints + kLegHoof].translation().z());
      }
      constexpr float kHoofMetres = 0.03F;
      posture.joints[kTrunk].position.z() -= lowest - kHoofMetres;
      clip.frames.push_back(std::move(posture));
    }
    clip.ground_speed = MeasureGroundSpeed(model, clip);
    model.clips.push_back(std::move(clip));
  }
}

}  // namespace stillmap::sim
