#pragma once

#include "stillmap/map/map.h"
#include "stillmap/places/graph/traversal.h"

namespace stillmap::places {

// Keyframes are the views. One that is further than `spacing` from all places that it shares
// landmarks with begins a new place, and so does each that knows no scale. The map must outlast the
// result.
Traversal TraversalOf(const Map& map, const Camera& camera, double spacing_metres);

}  // namespace stillmap::places
