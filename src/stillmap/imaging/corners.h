#pragma once

#include <vector>

#include "stillmap/core/image.h"

namespace stillmap {

// A weaker corner is not found again reliably enough to be followed.
inline constexpr float kMinTrackedStrength = 2;

struct Corner {
  float strength;
  int x;
  int y;
};

// The peaks of `strength`, strongest first. `margin` must be at least 1.
void FindCorners(const Image<float>& strength, float min_strength, int margin,
                 std::vector<Corner>& corners);

}  // namespace stillmap
