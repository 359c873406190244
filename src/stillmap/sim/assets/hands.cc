#include "stillmap/sim/assets/hands.h"

#include <fmt/core.h>

#include "stillmap/core/text.h"
#include "stillmap/sim/assets/builder.h"
#include "stillmap/sim/scene/animation.h"

namespace stillmap::sim {
namespace {

constexpr int kPhalanges = 3;

// For a right hand that hangs down, with its thumb to the front and its palm to the left.
struct Finger {
  std::string_view name;
  std::array<float, 3> root;
  std::array<float, kPhalanges> lengths;
  float radius;
  float spread;  // Of an open hand, towards the thumb's side.
};

constexpr std::array<Finger, 5> kFingers = {{
    {"thumb", {0.018F, 0.006F, -0.022F}, {0.043F, 0.034F, 0.027F}, 0.0125F, 0.95F},
    {"index", {0.03F, 0, -0.092F}, {0.043F, 0.026F, 0.021F}, 0.0102F, 0.17F},
    {"middle", {0.01F, 0, -0.097F}, {0.047F, 0.029F, 0.022F}, 0.0104F, 0.02F},
    {"ring", {-0.011F, 0, -0.093F}, {0.044F, 0.027F, 0.021F}, 0.0098F, -0.13F},
    {"pinky", {-0.03F, 0, -0.083F}, {0.035F, 0.02F, 0.019F}, 0.0088F, -0.33F},
}};

void Bind(Mesh part, int joint, const Vector3f& joint_at_rest, Mesh& hand) {
  const auto bone = static_cast<std::uint16_t>(hand.bones.size());
  hand.bones.push_back({joint, Placed(-joint_at_rest)});
  part.influences.assign(part.positions.size(), {{bone}, {1}});
  Append(part, hand);
}

// It hangs from the origin, and has round ends.
Mesh Phalanx(float length, float radius) {
  const float tip = 0.9F * radius;
  return Loft({{{0, 0, -length - tip}, 0, 0},
               {{0, 0, -length - 0.6F * tip}, 0.75F * tip, 0.75F * tip},
               {{0, 0, -length}, tip, tip},
               {{0, 0, 0}, radius, radius},
               {{0, 0, 0.6F * radius}, 0.75F * radius, 0.75F * radius},
               {{0, 0, radius}, 0, 0}},
              {}, 8);
}

// From the root on.
std::vector<int> JointsOfFinger(const Model& model, int hand, std::string_view name) {
  std::vector<int> joints;
  for (int joint = hand + 1; joint < std::ssize(model.joints); ++joint) {
    int ancestor = joint;
    while (ancestor > hand) ancestor = model.joints[ancestor].parent;
    const std::string own = Lowered(model.joints[joint].name);
    if (ancestor == hand && (Contains(own, name) || (name == "pinky" && Contains(own, "little")))) {
      joints.push_back(joint);
    }
  }
  return joints;
}

// Turns joints by directions in the model's frame, whatever their own axes are.
struct Poser {
  Vector3f PlaceOf(int joint) const {
    return JointFrames(model, posture, Transform::Identity())[joint].translation();
  }
  void Rotate(int joint, const Quaternionf& turn) {
    const Quaternionf parent(
        JointFrames(model, posture, Transform::Identity())[model.joints[joint].parent].rotation());
    Quaternionf& own = posture.joints[joint].rotation;
    own = (parent.inverse() * turn * parent * own).normalized();
  }
  void Aim(int joint, int onward, const Vector3f& direction) {
    Rotate(joint, TurnFromTo(PlaceOf(onward) - PlaceOf(joint), direction));
  }

  const Model& model;
  Posture posture;
};

Vector3f PhalanxDirection(const Finger& finger, int phalanx, bool is_open) {
  if (is_open) return {0.08F * phalanx, std::sin(finger.spread), std::cos(finger.spread)};
  const std::array<Vector3f, kPhalanges> thumb = {
      {{0.45F, 0.55F, 0.7F}, {0.75F, -0.3F, 0.55F}, {0.2F, -0.95F, 0.1F}}};
  const std::array<Vector3f, kPhalanges> others = {
      {{1, 0, 0.2F}, {0.05F, 0, -1}, {-0.9F, 0, -0.3F}}};
  return (finger.name == "thumb" ? thumb : others)[phalanx];
}

}  // namespace

std::optional<int> RightHandOf(const Model& model) {
  constexpr auto kNames =
      std::to_array<std::string_view>({"right_wrist", "righthand", "hand_r", "hand.r"});
  return model.FindJoint(kNames);
}

void AddRightHand(int wrist, const Material& skin, float scale, Model& model) {
  const Vector3f origin =
      JointFrames(model, RestPosture(model), Transform::Identity())[wrist].translation();
  Mesh hand;
  hand.material = skin;
  Mesh palm = Loft({{{0, 0, -0.103F}, 0, 0},
                    {{0, 0, -0.092F}, 0.04F, 0.011F},
                    {{0, 0.001F, -0.06F}, 0.043F, 0.014F},
                    {{0, 0.002F, -0.028F}, 0.039F, 0.018F},
                    {{0, 0, 0}, 0.028F, 0.019F},
                    {{0, 0, 0.04F}, 0.026F, 0.02F}},
                   {}, 12, 0.3F);
  Move(palm, Placed(origin, Quaternionf::Identity(), scale));
  Bind(std::move(palm), wrist, origin, hand);
  for (const Finger& finger : kFingers) {
    Vector3f step = scale * Vector3f(finger.root.data());
    Vector3f at = origin;
    for (int i = 0; i <= kPhalanges; ++i) {
      const auto joint = static_cast<int>(model.joints.size());
      model.joints.push_back(
          {fmt::format("right_{}{}", finger.name, i + 1), i == 0 ? wrist : joint - 1, {step}});
      at += step;
      if (i == kPhalanges) break;
      step = {0, 0, -scale * finger.lengths[i]};
      Mesh phalanx = Phalanx(finger.lengths[i], finger.radius * (1 - 0.1F * i));
      Move(phalanx, Placed(at, Quaternionf::Identity(), scale));
      Bind(std::move(phalanx), joint, at, hand);
    }
  }
  model.meshes.push_back(std::move(hand));
}

std::optional<int> AddSignalClip(bool is_open, const Posture& standing, Model& model) {
  const int hand = RightHandOf(model).value_or(-1);
  const int elbow = hand < 0 ? -1 : model.joints[hand].parent;
  const int shoulder = elbow < 0 ? -1 : model.joints[elbow].parent;
  if (shoulder < 0 || model.joints[shoulder].parent < 0) return std::nullopt;
  std::array<std::vector<int>, kFingers.size()> fingers;
  for (std::size_t i = 0; i < kFingers.size(); ++i) {
    fingers[i] = JointsOfFinger(model, hand, kFingers[i].name);
    if (fingers[i].size() < kPhalanges) return std::nullopt;
  }

  Poser poser{model, standing};
  poser.Aim(shoulder, elbow, {0.45F, -0.55F, -0.7F});
  poser.Aim(elbow, hand, {0.25F, -0.1F, 0.95F});
  const Vector3f forearm = (poser.PlaceOf(hand) - poser.PlaceOf(elbow)).normalized();
  const Vector3f knuckles = poser.PlaceOf(fingers[1][0]) - poser.PlaceOf(fingers[4][0]);
  const Vector3f from = forearm.cross(knuckles);
  const Vector3f to = forearm.cross(Vector3f::UnitY());
  poser.Rotate(elbow, Turn(std::atan2(from.cross(to).dot(forearm), from.dot(to)), forearm));
  poser.Aim(hand, fingers[2][0], Vector3f::UnitZ());
  for (std::size_t i = 0; i < kFingers.size(); ++i) {
    for (int phalanx = 0; phalanx < kPhalanges && phalanx + 1 < std::ssize(fingers[i]); ++phalanx) {
      poser.Aim(fingers[i][phalanx], fingers[i][phalanx + 1],
                PhalanxDirection(kFingers[i], phalanx, is_open));
    }
  }
  model.clips.push_back({is_open ? "open hand" : "closed hand", 1, {poser.posture}});
  return static_cast<int>(model.clips.size()) - 1;
}

}  // namespace stillmap::sim
