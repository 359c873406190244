#pragma once

#include "stillmap/locate/graph/traversal.h"
#include "stillmap/map/map.h"

namespace stillmap::locate {

// Keyframes are the views. One that is further than `spacing` from all places that it shares
// landmarks with begins a new place, and so does each that knows no scale. The map must outlast the
// result.
Traversal TraversalOf(const Map& map, const Camera& camera, double spacing_metres);

}  // namespace stillmap::locate
