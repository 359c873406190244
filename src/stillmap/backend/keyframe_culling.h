#pragma once

#include "stillmap/map/map.h"

namespace stillmap {

// Removes the neighbour of the newest keyframe that adds least to the map, if it adds almost
// nothing or has many twins. This keeps the map's size in step with the space it covers, not with
// time.
void CullRedundantKeyframe(Map& map, KeyframeId newest);

}  // namespace stillmap
