#pragma once

#include "stillmap/dense/floor.h"
#include "stillmap/dense/occupancy_map.h"

namespace stillmap {

// Of a LiDAR's map: occupied where its still points are, and free where its scans saw through.
OccupancyMap OccupancyOfSubmaps(const Map& map, const SubmapGrounds& grounds,
                                const Pose& floor_from_world);

}  // namespace stillmap
