#include "stillmap/sim/assets/human.h"

#include <functional>

#include "stillmap/sim/scene/animation.h"

namespace stillmap::sim {
namespace {

constexpr int kLeft = 0;
constexpr int kRight = kLimbJoints;

// Sets the joints for a phase that goes once round the circle in a clip.
using Gesture = std::function<void(float phase, Posture&)>;

// Swings a hanging limb forwards.
Quaternionf Swing(float angle) { return Turn(-angle, Vector3f::UnitY()); }
Quaternionf Outward(int side, float angle) {
  return Turn(side == kLeft ? angle : -angle, Vector3f::UnitX());
}

void SetArm(int side, float forward, float outward, float elbow, Posture& posture) {
  posture.joints[kShoulder + side].rotation = Swing(forward) * Outward(side, outward);
  posture.joints[kElbow + side].rotation = Swing(elbow);
}

void Stand(float phase, Posture& posture) {
  const float sway = std::sin(phase);
  posture.joints[kPelvis].position.y() += 0.025F * sway;
  posture.joints[kSpine].rotation =
      Turn(0.12F * std::sin(phase + 1)) * Outward(kLeft, 0.03F * sway);
  posture.joints[kHead].rotation =
      Turn(0.35F * std::sin(phase + 2)) * Swing(0.06F * std::sin(2 * phase));
  for (const int side : {kLeft, kRight}) {
    posture.joints[kHip + side].rotation = Outward(kLeft, -0.028F * sway) * Outward(side, 0.03F);
    SetArm(side, 0.05F * std::sin(2 * phase + side), 0.08F, 0.3F + 0.12F * std::cos(phase + side),
           posture);
  }
}

void Walk(float stride, float arm_swing, float phase, Posture& posture) {
  posture.joints[kPelvis].rotation = Turn(-0.07F * std::sin(phase));
  posture.joints[kChest].rotation = Turn(0.14F * std::sin(phase)) * Swing(-0.05F);
  posture.joints[kHead].rotation = Turn(-0.07F * std::sin(phase));
  for (const int side : {kLeft, kRight}) {
    const float own = side == kLeft ? phase : phase + kPiF;
    // The knee folds while its leg swings forwards, most of all early in the swing.
    const float fold = std::pow((1 + std::cos(own + 0.45F)) / 2, 3.F);
    const float hip = stride * std::sin(own) + 0.05F + 0.25F * fold;
    const float knee = 0.08F + 1.05F * fold;
    posture.joints[kHip + side].rotation = Swing(hip);
    posture.joints[kKnee + side].rotation = Swing(-knee);
    posture.joints[kAnkle + side].rotation = Swing(0.55F * (knee - hip));
    const float swing = -arm_swing * std::sin(own);
    SetArm(side, swing, 0.09F, 0.35F + 0.5F * swing, posture);
  }
}

void Wave(float phase, Posture& posture) {
  Stand(phase, posture);
  const float raised = SmoothStep(-0.9F, -0.1F, -std::cos(phase));
  JointPose& shoulder = posture.joints[kShoulder + kRight];
  JointPose& elbow = posture.joints[kElbow + kRight];
  shoulder.rotation = shoulder.rotation.slerp(raised, Turn(0.5F) * Outward(kRight, 1.35F));
  elbow.rotation =
      elbow.rotation.slerp(raised, Outward(kRight, 1.45F + 0.4F * std::sin(6 * phase)));
}

void Stretch(float phase, Posture& posture) {
  Stand(phase, posture);
  const float reach = (1 - std::cos(phase)) / 2;
  posture.joints[kSpine].rotation =
      Turn(0.5F * std::sin(2 * phase)) * Outward(kLeft, 0.2F * std::sin(phase));
  for (const int side : {kLeft, kRight}) SetArm(side, 2.6F * reach, 0.2F, 0.3F, posture);
}

void HoldOutHands(Posture& posture) {
  posture.joints[kSpine].rotation = Quaternionf::Identity();
  posture.joints[kChest].rotation = posture.joints[kPelvis].rotation.inverse();
  for (const int side : {kLeft, kRight}) SetArm(side, 0.3F, -0.03F, 1.1F, posture);
}

void AddClip(std::string name, float seconds, const Gesture& move, Model& model) {
  constexpr int kFrames = 48;
  Clip clip{std::move(name), seconds, {}, 0};
  std::vector<PosedMesh> meshes;
  for (int frame = 0; frame <= kFrames; ++frame) {
    Posture posture = RestPosture(model);
    move(2 * kPiF * (frame % kFrames) / kFrames, posture);
    Skin(model, posture, Transform::Identity(), meshes);
    float lowest = INFINITY;
    for (const PosedMesh& mesh : meshes) {
      for (const Vector3f& position : mesh.positions) lowest = std::min(lowest, position.z());
    }
    posture.joints[kPelvis].position.z() -= lowest;
    clip.frames.push_back(std::move(posture));
  }
  clip.ground_speed = MeasureGroundSpeed(model, clip);
  model.clips.push_back(std::move(clip));
}

}  // namespace

void AddHumanClips(Random& random, Model& model) {
  constexpr float kStrideSeconds = 1.1F;
  const float stride = random.Uniform(0.28F, 0.36F);
  const float arm_swing = random.Uniform(0.15F, 0.4F);
  const Gesture walk = [=](float phase, Posture& posture) {
    Walk(stride, arm_swing, phase, posture);
  };
  const auto carrying = [](const Gesture& move) -> Gesture {
    return [move](float phase, Posture& posture) {
      move(phase, posture);
      HoldOutHands(posture);
    };
  };
  AddClip("idle", random.Uniform(4, 8), Stand, model);
  AddClip("walk", kStrideSeconds, walk, model);
  AddClip("wave", random.Uniform(3.5F, 5), Wave, model);
  AddClip("stretch", random.Uniform(5, 8), Stretch, model);
  AddClip("hold", random.Uniform(4, 8), carrying(Stand), model);
  AddClip("carry", kStrideSeconds, carrying(walk), model);
}

}  // namespace stillmap::sim
