#pragma once

#include "stillmap/map/submap.h"

namespace stillmap::lidar {

// Rings pass over and under the top of a table or a bench, so its points are seen through as a
// mover's are. But a mover leaves points at many heights, and a top at only one. Drops the points
// that are not still, but for those of tops, which are marked.
void DropMovers(Submap& submap);

}  // namespace stillmap::lidar
