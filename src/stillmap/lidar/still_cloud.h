#pragma once

#include "stillmap/core/coloured_mesh.h"
#include "stillmap/map/map.h"

namespace stillmap::lidar {

// Lets the keyframes around each submap vote on its points, now that their poses are final. They
// show movers that it saw from afar, who stood about during one pass, and what has left since an
// earlier visit.
void CrossCheckPasses(Map& map);

// A map's still points as one cloud, shaded by intensity and tinted by height.
std::vector<ColouredPoint> MergeSubmaps(const Map& map, MapId map_id);

}  // namespace stillmap::lidar
