#pragma once

#include "stillmap/scene/floor.h"
#include "stillmap/scene/occupancy_map.h"

namespace stillmap {

struct DenseMap {
  SceneMesh scene;  // In the world's frame.
  Floor floor;
  OccupancyMap occupancy;  // In the floor's frame.
};

// Fuses an island's keyframes at the poses that they have now, so it holds every loop's correction.
// The result does not depend on the number of threads.
DenseMap BuildDenseMap(const Map& map, IslandId island, const Grid& grid, int threads,
                       const SceneClues& clues = {});

// Of a LiDAR's island, whose scene is its still `points` with no triangles.
DenseMap DenseMapOfSubmaps(const Map& map, IslandId island, std::vector<ColouredPoint> points,
                           const SceneClues& clues = {});

}  // namespace stillmap
