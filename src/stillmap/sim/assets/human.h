#pragma once

#include <cstdint>

#include "stillmap/sim/scene/model.h"
#include "stillmap/sim/scene/random.h"

namespace stillmap::sim {

// A right joint comes kLimbJoints after its left one.
enum HumanJoint : std::uint8_t {
  kPelvis,
  kSpine,
  kChest,
  kNeck,
  kHead,
  kShoulder,
  kElbow,
  kWrist,
  kHip,
  kKnee,
  kAnkle,
};
inline constexpr int kLimbJoints = 6;

// A skinned, clothed person of random build, with the clips idle, walk, wave, stretch, hold and
// carry. The last two are idle and walk with both hands out in front.
Model MakeHuman(Random& random, bool has_right_fingers = false);

Material RandomTop(Random& random);

// For a model with the joints of HumanJoint. Each person gets a manner of their own.
void AddHumanClips(Random& random, Model& model);

}  // namespace stillmap::sim
