#include "stillmap/dense/dense_map.h"

#include "stillmap/dense/ghosts.h"
#include "stillmap/dense/scan_occupancy.h"
#include "stillmap/dense/submap_occupancy.h"

namespace stillmap {
namespace {

Floor Aligned(const Floor& floor, const SceneClues& clues) {
  return clues.frame_from_world ? floor.AlignedWith(*clues.frame_from_world) : floor;
}

DenseMap Assemble(SceneMesh scene, const Floor& floor, OccupancyMap occupancy,
                  const SceneClues& clues) {
  std::vector<Eigen::Vector3f> path;
  path.reserve(clues.world_from_base.size());
  for (const Pose& pose : clues.world_from_base) {
    path.emplace_back((floor.floor_from_world * pose.translation).cast<float>());
  }
  if (floor.was_seen) {
    occupancy.AddFootprints(path, static_cast<float>(clues.base_radius_metres));
  } else {
    occupancy.DoubtFloor();
  }
  return {std::move(scene), floor, std::move(occupancy)};
}

}  // namespace

DenseMap BuildDenseMap(const Map& map, MapId map_id, const Grid& grid, int threads,
                       const SceneClues& clues) {
  SceneMesh scene = ExtractMesh(Fuse(ScansOf(map, map_id, grid), threads));
  const Floor floor = Aligned(FindFloor(scene, map, map_id, clues), clues);
  FusedPoints fused{{}, RemoveGhosts(floor, scene)};
  for (const ColouredPoint& vertex : scene.mesh.vertices) {
    fused.still.emplace_back(
        (floor.floor_from_world * vertex.position.cast<double>()).cast<float>());
  }
  OccupancyMap occupancy = OccupancyOfScans(ScansOf(map, map_id, grid, floor.floor_from_world),
                                            fused, clues.has_depth_camera, threads);
  return Assemble(std::move(scene), floor, std::move(occupancy), clues);
}

DenseMap DenseMapOfSubmaps(const Map& map, MapId map_id, std::vector<ColouredPoint> points,
                           const SceneClues& clues) {
  const SubmapGrounds grounds = FindGrounds(map, map_id, clues);
  const Floor floor = Aligned(FloorOfSubmaps(map, grounds), clues);
  OccupancyMap occupancy = OccupancyOfSubmaps(map, grounds, floor.floor_from_world);
  SceneMesh scene;
  scene.mesh.vertices = std::move(points);
  scene.spacing_metres = occupancy.voxel_metres();
  return Assemble(std::move(scene), floor, std::move(occupancy), clues);
}

}  // namespace stillmap
