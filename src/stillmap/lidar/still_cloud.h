#pragma once

#include "stillmap/core/coloured_point.h"
#include "stillmap/map/map.h"

namespace stillmap::lidar {

// Lets other passes of each place vote on its points. They show who stood about during one pass,
// and what has left since an earlier visit.
void CrossCheckPasses(Map& map);

// An island's still points as one cloud, shaded by intensity and tinted by height.
std::vector<ColouredPoint> MergeSubmaps(const Map& map, IslandId island);

}  // namespace stillmap::lidar
