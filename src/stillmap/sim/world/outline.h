#pragma once

#include <vector>

#include "stillmap/sim/world/voxel_grid.h"

namespace stillmap::sim {

// The border of the floor that lies under interior space, anticlockwise, with inner walls closed
// over. The grid must have been flooded.
std::vector<Vector2f> TraceOutline(const VoxelGrid& grid);

bool IsInside(const std::vector<Vector2f>& outline, const Vector2f& point);

}  // namespace stillmap::sim
