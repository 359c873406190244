#pragma once

#include "stillmap/places/graph/graph.h"
#include "stillmap/places/skeleton/free_space.h"

namespace stillmap::places {

// Places at the branches, ends and corners of the largest skeleton of free space, and along its
// long stretches. No two that see each other are nearer than `spacing`, unless a bend needs one
// more. An edge is a free, straight way. There are none if the robot fits nowhere.
std::vector<Place> PlacesIn(const FreeSpace& space, float robot_radius, float spacing_metres);

}  // namespace stillmap::places
