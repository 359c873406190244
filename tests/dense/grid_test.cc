#include "stillmap/dense/dense_map.h"
#include "support/checks.h"
#include "support/runs.h"

namespace stillmap::test {
namespace {

// The camera starts over the floor's origin and drives along its x, towards a table without legs
// whose top is 0.72 m high, from 2.3 to 3.1 m ahead and 0.6 m to either side.
Scene Canteen(double height, double roll = 0) {
  Scene scene = MakeRoom(52);
  scene.boxes = {StillBox({5, 2.6, 6}, {0, height - 1.3, 1.5}),
                 StillBox({1.2, 0.04, 0.8}, {0, height - 0.72, 2.7}),
                 StillBox({0.8, 0.7, 0.6}, {-1.6, height - 0.35, 3.4})};
  scene.world_from_camera = [roll](double t) {
    return LookFrom({0, 0, 0.5 * t}, 0.3 * std::sin(3 * t), 0.17) *
           Pose::FromStep(roll * Vector6d::Unit(5));
  };
  return scene;
}

OccupancyGrid GridOf(const Scene& scene, const Map& map, const SceneClues& clues = {}) {
  return BuildDenseMap(map, 0, Grid(scene.sensor.camera), 1, clues).occupancy.Flatten();
}

double ShareIn(const OccupancyGrid& grid, const Eigen::Vector2d& low, const Eigen::Vector2d& high,
               Occupancy wanted) {
  const Eigen::Array2i first = ((low - grid.origin) / grid.cell_metres).array().round().cast<int>();
  const Eigen::Array2i end = ((high - grid.origin) / grid.cell_metres).array().round().cast<int>();
  int count = 0;
  for (int y = std::max(first.y(), 0); y < std::min(end.y(), grid.cells.height()); ++y) {
    for (int x = std::max(first.x(), 0); x < std::min(end.x(), grid.cells.width()); ++x) {
      count += grid.cells(x, y) == wanted ? 1 : 0;
    }
  }
  return static_cast<double>(count) / (end - first).prod();
}

TEST(OccupancyGrid, NoPartOfATableIsFreeFromAnyHeight) {
  for (const double height : {0.3, 0.6, 1.2}) {
    const Scene scene = Canteen(height);
    const OccupancyGrid grid = GridOf(scene, RunOn(scene, 60).map);
    EXPECT_EQ(ShareIn(grid, {2.35, -0.55}, {3.05, 0.55}, Occupancy::kFree), 0) << height;
    EXPECT_GT(ShareIn(grid, {1.9, -0.4}, {2.1, 0.4}, Occupancy::kFree), 0.9) << height;
  }
}

TEST(OccupancyGrid, WhereABaseStoodIsFreeButNotWhereACameraWasHeld) {
  const Scene scene = Canteen(1.2);
  const Map map = RunOn(scene, 60).map;
  SceneClues clues{.base_radius_metres = 0.25};
  for (const double ahead : {0.0, 0.3, 0.6}) {
    Pose scene_from_base{.translation = {0, 1.2, ahead}};
    scene_from_base.rotation << 0, -1, 0, 0, 0, -1, 1, 0, 0;
    clues.world_from_base.push_back(scene.world_from_camera(0).Inverse() * scene_from_base);
  }
  EXPECT_EQ(ShareIn(GridOf(scene, map), {0, -0.15}, {0.6, 0.15}, Occupancy::kFree), 0);
  EXPECT_EQ(ShareIn(GridOf(scene, map, clues), {0, -0.15}, {0.6, 0.15}, Occupancy::kFree), 1);
}

TEST(OccupancyGrid, ACameraOnItsSideFindsTheFloorByGravityAndElseClaimsNone) {
  const Scene scene = Canteen(1.2, EIGEN_PI / 2);
  const Map map = RunOn(scene, 60).map;
  const Grid grid(scene.sensor.camera);
  const DenseMap unaided = BuildDenseMap(map, 0, grid, 1);
  EXPECT_FALSE(unaided.floor.was_seen);
  EXPECT_EQ(ShareIn(unaided.occupancy.Flatten(), {-9, -9}, {9, 9}, Occupancy::kFree), 0);

  const Map preintegrated = RunOn(WithRig(scene, CameraKind::kRgbd, true), 60).map;
  const Floor floor = BuildDenseMap(preintegrated, 0, grid, 1).floor;
  EXPECT_TRUE(floor.was_seen);
  for (const KeyframeId id : preintegrated.graph.KeyframesOf(0)) {
    EXPECT_NEAR((floor.floor_from_world * preintegrated.graph.PoseOf(id).Inverse()).translation.z(),
                1.2, 0.03);
  }
}

}  // namespace
}  // namespace stillmap::test
