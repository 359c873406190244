#pragma once

#include <optional>

#include "stillmap/map/map.h"

namespace stillmap {

// Removes the neighbour of the newest keyframe that adds least to the map, if it adds almost
// nothing. This keeps the map's size in step with the space it covers, not with time.
std::optional<KeyframeId> CullRedundantKeyframe(Map& map);

}  // namespace stillmap
