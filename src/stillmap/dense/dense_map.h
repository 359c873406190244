#pragma once

#include "stillmap/dense/floor.h"
#include "stillmap/dense/occupancy_map.h"

namespace stillmap {

struct DenseMap {
  SceneMesh scene;  // In the world's frame.
  Floor floor;
  OccupancyMap occupancy;  // In the floor's frame.
};

// Fuses a map's keyframes at the poses that they have now, so it holds every loop's correction.
// The result does not depend on the number of threads.
DenseMap BuildDenseMap(const Map& map, MapId map_id, const Grid& grid, int threads,
                       const SceneClues& clues = {});

// Of a LiDAR's map, whose scene is its still `points` with no triangles.
DenseMap DenseMapOfSubmaps(const Map& map, MapId map_id, std::vector<ColouredPoint> points,
                           const SceneClues& clues = {});

}  // namespace stillmap
