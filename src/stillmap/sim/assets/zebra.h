#pragma once

#include <cstdint>

#include "stillmap/sim/scene/model.h"
#include "stillmap/sim/scene/random.h"

namespace stillmap::sim {

// The joints that move. The legs follow: left and right in front, and then behind.
enum ZebraJoint : std::uint8_t {
  kTrunk,
  kNeckStart,
  kNeckMiddle,
  kNeckEnd,
  kTailStart,
  kTailMiddle,
  kFirstLeg
};
// From a leg's first joint.
enum LegJoint : std::uint8_t { kLegThigh, kLegKnee, kLegFetlock, kLegHoof, kLegJoints };

// Of random build and coat, with the clips idle, graze, walk, trot and gallop, and a joint for each
// of the 27 keypoints, under its name. Without stripes it is a horse.
Model MakeZebra(Random& random, bool has_stripes = true);

void AddZebraClips(Random& random, Model& model);

}  // namespace stillmap::sim
