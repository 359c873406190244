#pragma once

#include "stillmap/visual/options.h"

namespace stillmap {

// Only what is at most this likely to move enters the map (DynaPix's v_add), and what is often
// found above the second leaves it (v_del).
inline constexpr float kMaxMotionToMap = 0.2F;
inline constexpr float kMaxMotionToKeep = 0.5F;

// What is masked may sway unnoticed, so it helps only as far as the room leaves the pose open.
inline constexpr double kTransientWeight = 0.2;

inline double WeightOf(float motion_probability, MotionMode mode) {
  if (mode == MotionMode::kThreshold) return motion_probability <= kMaxMotionToMap ? 1 : 0;
  return 1 - motion_probability;
}

}  // namespace stillmap
