#pragma once

#include "stillmap/scene/floor.h"

namespace stillmap {

// Removes crumbs, and the still parts of things that move: the legs of someone who stands and
// waves.
void RemoveGhosts(const Floor& floor, SceneMesh& scene);

}  // namespace stillmap
