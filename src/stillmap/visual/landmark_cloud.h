#pragma once

#include <vector>

#include "stillmap/core/coloured_point.h"
#include "stillmap/map/map.h"

namespace stillmap {

// An island's landmarks, less those whose place is in doubt.
std::vector<ColouredPoint> PointsOf(const Map& map, IslandId island);

}  // namespace stillmap
