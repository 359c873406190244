#pragma once

#include "stillmap/places/skeleton/free_space.h"

namespace stillmap::places {

// By voxel, whether it is on the skeleton of the space that has this much clearance. The skeleton
// is one voxel thick, keeps to the middle, and has the same parts and loops as that space.
std::vector<bool> Thin(const FreeSpace& space, float least_clearance);

}  // namespace stillmap::places
