#pragma once

#include "stillmap/core/image.h"

namespace stillmap {

// What a keyframe knows of the static scene in one cell of the grid.
struct StillCell {
  float depth = 0;
  float confidence = 0;  // Up to 1.
  Rgb colour{};

  bool IsKnown() const { return confidence > 0; }
  // The surface at `depth` was later seen to move, or to be gone.
  bool IsErased() const { return depth > 0 && confidence <= 0; }
};

using StillLayer = Image<StillCell>;

}  // namespace stillmap
