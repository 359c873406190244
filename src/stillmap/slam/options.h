#pragma once

#include <cstdint>

namespace stillmap {

// What the motion probability does to an observation.
enum class MotionMode : std::uint8_t {
  kWeighted,   // Scales its weight.
  kThreshold,  // Drops it, or leaves it whole.
  kOff,        // Nothing: it is not computed.
};

struct SlamOptions {
  MotionMode motion = MotionMode::kWeighted;
  // Runs bundle adjustment beside tracking. The results are the same either way.
  bool use_thread = true;
  // The keyframes that are given hold still, and no island is begun: every pose is in their
  // coordinates.
  bool localise_only = false;
};

}  // namespace stillmap
