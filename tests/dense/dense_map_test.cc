#include "stillmap/dense/dense_map.h"

#include <octomap/OcTree.h>

#include "support/checks.h"
#include "support/runs.h"
#include "support/scratch_folder.h"

namespace stillmap::test {
namespace {

// From a point of the scene to a box's surface, at the start.
double GapTo(const Box& box, const Eigen::Vector3d& point) {
  const Eigen::Array3d beyond = (point - box.centre(0)).array().abs() - box.size.array() / 2;
  return beyond.maxCoeff() < 0 ? -beyond.maxCoeff() : beyond.max(0).matrix().norm();
}

// The floor is 1.2 m below a camera that pans.
Scene Parlour() {
  Scene scene = MakeRoom(51);
  scene.boxes = {StillBox({6, 2.8, 6.4}, {0, -0.2, 0}), StillBox({0.8, 0.7, 0.6}, {-1, 0.85, 2.6})};
  scene.world_from_camera = [](double t) {
    return LookFrom({0.3 * std::sin(t), 0, 0}, 0.15 * std::sin(2 * t), 0.25);
  };
  return scene;
}

DenseMap DenseOf(const Scene& scene, const Map& map, int threads = 1) {
  return BuildDenseMap(map, 0, Grid(scene.sensor.camera), threads);
}

// Leaves out the floor beneath it.
int VerticesOn(const Box& box, const Scene& scene, const DenseMap& dense) {
  return static_cast<int>(
      std::ranges::count_if(dense.scene.mesh.vertices, [&](const ColouredPoint& vertex) {
        const Eigen::Vector3d point = scene.world_from_camera(0) * vertex.position.cast<double>();
        return GapTo(box, point) < 0.06 && point.y() < 1.08;
      }));
}

TEST(DenseMap, LiesOnTheStillSurfacesAndFacesTheCamera) {
  Scene scene = Parlour();
  scene.boxes.push_back(Walker({0.6, 0.3, 2}, 0.7, 0.8));
  const Map map = RunOn(scene, 130).map;
  const DenseMap dense = DenseOf(scene, map);
  const ColouredMesh& mesh = dense.scene.mesh;
  ASSERT_GT(mesh.vertices.size(), 10'000);
  EXPECT_EQ(VerticesOn(scene.boxes[2], scene, dense), 0);
  const auto is_astray = [&](const ColouredPoint& vertex) {
    const Eigen::Vector3d point = scene.world_from_camera(0) * vertex.position.cast<double>();
    return std::min(GapTo(scene.boxes[0], point), GapTo(scene.boxes[1], point)) > 0.025;
  };
  EXPECT_LT(std::ranges::count_if(mesh.vertices, is_astray), mesh.vertices.size() / 100);
  const auto faces_away = [&](const std::array<int, 3>& corners) {
    const auto at = [&](int i) { return mesh.vertices[corners[i]].position; };
    return (at(1) - at(0)).cross(at(2) - at(0)).dot(at(0)) > 0;
  };
  EXPECT_LT(std::ranges::count_if(mesh.triangles, faces_away), mesh.triangles.size() / 30);
  EXPECT_TRUE(DenseOf(scene, map, 3).scene.mesh.triangles == mesh.triangles);
}

TEST(DenseMap, FindsTheFloorAndWritesATreeThatOctoMapReads) {
  const Scene scene = Parlour();
  const DenseMap dense = DenseOf(scene, RunOn(scene, 70).map);
  ASSERT_TRUE(dense.floor.was_seen);
  Pose floor_from_scene{.translation = {0, 0, 1.2}};
  floor_from_scene.rotation << 0, 0, 1, -1, 0, 0, 0, -1, 0;
  EXPECT_LT(Distance(dense.floor.floor_from_world, floor_from_scene * scene.world_from_camera(0)),
            0.03);

  const ScratchFolder folder;
  dense.occupancy.WriteOctoMap(folder.path() / "map.bt");
  const octomap::OcTree tree((folder.path() / "map.bt").string());
  const auto state = [&](double x, double y, double z) {
    const octomap::OcTreeNode* node = tree.search(x, y, z);
    if (node == nullptr) return Occupancy::kUnknown;
    return tree.isNodeOccupied(node) ? Occupancy::kOccupied : Occupancy::kFree;
  };
  EXPECT_EQ(state(2, -0.3, 0.8), Occupancy::kFree);
  EXPECT_EQ(state(3.6, 0, 1), Occupancy::kUnknown);
  EXPECT_EQ(std::max(state(3.18, 0, 1), state(3.22, 0, 1)), Occupancy::kOccupied);
  EXPECT_EQ(std::max(state(2.28, 1, 0.4), state(2.32, 1, 0.4)), Occupancy::kOccupied);
}

TEST(DenseMap, LeavesOutSomeoneWhoOnlySwaysButKeepsAStatue) {
  Scene scene = Parlour();
  for (const double reach : {0.0, 0.015}) {
    scene.boxes.resize(2);
    scene.boxes.push_back({{0.45, 1.7, 0.3}, [=](double t) {
                             return Eigen::Vector3d(0.5, 0.35, 2.2 + reach * std::sin(2 * t));
                           }});
    const int count = VerticesOn(scene.boxes[2], scene, DenseOf(scene, RunOn(scene, 120).map));
    EXPECT_TRUE(reach > 0 ? count == 0 : count > 500) << count;
  }
}

TEST(DenseMap, AGlimpseOfAHumanShapeIsTakenForSomeone) {
  Scene scene = Parlour();
  scene.boxes.push_back(StillBox({0.5, 1.25, 0.3}, {0.5, 0.575, 2.4}));
  const auto count = [&] {
    return VerticesOn(scene.boxes[2], scene, DenseOf(scene, RunOn(scene, 40).map));
  };
  EXPECT_GT(count(), 400);
  scene.boxes.push_back(StillBox({0.17, 0.3, 0.17}, {0.5, -0.2, 2.335}));
  EXPECT_EQ(count(), 0);
}

TEST(DenseMap, FurnitureThatWasMovedBetweenVisitsFadesOutAndIn) {
  Scene scene = Parlour();
  const Box before = scene.boxes[1];
  const Outcome first = RunOn(scene, 70);
  const auto landmarks_on = [&](const Box& box, const SlamResult& result) {
    return std::ranges::count_if(result.points, [&](const ColouredPoint& point) {
      const Eigen::Vector3d place = scene.world_from_camera(0) * point.position.cast<double>();
      return GapTo(box, place) < 0.03 && place.y() < 1.0;
    });
  };
  ASSERT_GT(VerticesOn(before, scene, DenseOf(scene, first.map)), 500);
  ASSERT_GT(landmarks_on(before, first.result), 20);

  scene.boxes[1] = StillBox(before.size, {0.6, 0.85, 2.4});
  const Outcome second = RunOn(scene, 120, {}, {}, first.map);
  const DenseMap dense = DenseOf(scene, second.map);
  EXPECT_EQ(second.tracked_share, 1);
  EXPECT_LT(VerticesOn(before, scene, dense), 20);
  EXPECT_LT(landmarks_on(before, second.result), 3);
  EXPECT_GT(VerticesOn(scene.boxes[1], scene, dense), 500);
  EXPECT_GT(landmarks_on(scene.boxes[1], second.result), 10);
}

}  // namespace
}  // namespace stillmap::test
