#pragma once

#include <vector>

#include "stillmap/core/coloured_mesh.h"
#include "stillmap/map/map.h"

namespace stillmap {

// A map's landmarks, less those whose place is in doubt.
std::vector<ColouredPoint> PointsOf(const Map& map, MapId map_id);

}  // namespace stillmap
