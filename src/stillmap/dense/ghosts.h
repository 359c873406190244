#pragma once

#include "stillmap/dense/floor.h"

namespace stillmap {

// Removes crumbs, and things that stay in one place without keeping still. Someone who stands sways
// by a centimetre or two: too slowly for the probability of motion, but enough for keyframes to
// disagree on where they are. A thing is judged as a whole, so it must stand clear of all but the
// floor.
// Returns where the moving things were, in the floor's frame.
std::vector<Eigen::Vector3f> RemoveGhosts(const Floor& floor, SceneMesh& scene);

}  // namespace stillmap
