#pragma once

#include <span>

#include "stillmap/optim/pose_solver.h"

namespace stillmap {

// Scales each `ransac_weight` by the space that it stands for: correspondences close together split
// one weight, and far ones count for more. A patterned shirt near the camera can hold most of the
// matches, but the room is still the largest rigid thing in view, and lies behind whatever moves.
void WeighByExtent(std::span<Correspondence> correspondences);

}  // namespace stillmap
