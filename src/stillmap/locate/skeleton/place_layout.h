#pragma once

#include "stillmap/locate/graph/graph.h"
#include "stillmap/locate/skeleton/free_space.h"

namespace stillmap::locate {

// Places at the branches, ends and corners of the largest skeleton of free space, and along its
// long stretches. No two that see each other are nearer than `spacing`, unless a bend needs one
// more. An edge is a free, straight way. There are none if the robot fits nowhere.
std::vector<Place> PlacesIn(const FreeSpace& space, float robot_radius, float spacing_metres);

}  // namespace stillmap::locate
