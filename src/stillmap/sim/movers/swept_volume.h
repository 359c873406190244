#pragma once

#include <vector>

#include "stillmap/sim/world/voxel_grid.h"

namespace stillmap::sim {

inline constexpr float kSweptVoxel = 0.05F;

// The voxels, in the model's frame, that its surface touches at any time of a clip. Clip -1 is the
// posture at rest.
std::vector<Vector3i> SweptVolume(const Model& model, int clip, float scale);

// The outer faces of a set of voxels.
Mesh SurfaceOf(const std::vector<Vector3i>& voxels);

}  // namespace stillmap::sim
