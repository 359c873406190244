#include "stillmap/scene/dense_map.h"

#include "stillmap/scene/ghosts.h"
#include "stillmap/scene/submap_occupancy.h"

namespace stillmap {

DenseMap BuildDenseMap(const Map& map, IslandId island, const Grid& grid, int threads,
                       const std::optional<Pose>& frame_from_world) {
  SceneMesh scene = ExtractMesh(Fuse(ScansOf(map, island, grid), threads));
  Floor floor = FindFloor(scene, map, island);
  if (frame_from_world) floor = floor.AlignedWith(*frame_from_world);
  RemoveGhosts(floor, scene);
  OccupancyMap occupancy(ScansOf(map, island, grid, floor.floor_from_world), scene.mesh,
                         floor.floor_from_world, threads);
  return {std::move(scene), floor, std::move(occupancy)};
}

DenseMap DenseMapOfSubmaps(const Map& map, IslandId island, std::vector<ColouredPoint> points,
                           const std::optional<Pose>& frame_from_world) {
  Floor floor = FloorOfSubmaps(map, island);
  if (frame_from_world) floor = floor.AlignedWith(*frame_from_world);
  OccupancyMap occupancy = OccupancyOfSubmaps(map, island, floor.floor_from_world);
  SceneMesh scene;
  scene.mesh.vertices = std::move(points);
  scene.spacing_metres = occupancy.voxel_metres();
  return {std::move(scene), floor, std::move(occupancy)};
}

}  // namespace stillmap
