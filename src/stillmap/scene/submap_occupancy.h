#pragma once

#include "stillmap/scene/floor.h"
#include "stillmap/scene/occupancy_map.h"

namespace stillmap {

// Of a LiDAR's island: occupied where its still points are, and free where its scans saw through.
OccupancyMap OccupancyOfSubmaps(const Map& map, const SubmapGrounds& grounds,
                                const Pose& floor_from_world);

}  // namespace stillmap
