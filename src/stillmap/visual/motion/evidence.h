#pragma once

#include <algorithm>

namespace stillmap {

// A cue's verdict on one cell, from 0 to 1, and how much it counts. Weight 0 is no verdict.
struct Evidence {
  float value = 0;
  float weight = 0;
};

struct CellEvidence {
  int cell = 0;
  Evidence evidence;
};

// 0 up to `low`, 1 from `high`, and linear between.
constexpr float Ramp(float value, float low, float high) {
  return std::clamp((value - low) / (high - low), 0.0F, 1.0F);
}

}  // namespace stillmap
