#include <octomap/OcTree.h>

#include <set>

#include "fixtures.h"
#include "stillmap/sim/record/world_files.h"
#include "stillmap/sim/scene/classes.h"
#include "stillmap/sim/world/floor_plan.h"
#include "stillmap/sim/world/make_world.h"
#include "stillmap/sim/world/outline.h"
#include "support/scratch_folder.h"

namespace stillmap::sim::test {
namespace {

VoxelGrid Flooded(const World& world) {
  VoxelGrid grid(world);
  grid.FloodInterior(world.free_point);
  return grid;
}

// The bare room, with a corner of 3 x 2 m walled off.
Experiment RoomWithCorner() {
  Experiment experiment = BareRoom("base: s");
  Prop corner("wall");
  corner.Box({1, 1, 0}, {4, 3, 3}, Grey(0.5F));
  AddToWorld(corner, experiment);
  return experiment;
}

TEST(Voxelise, FindsWhatATriangleTouchesAndNoMore) {
  Random random(2);
  for (int trial = 0; trial < 20; ++trial) {
    const std::array<Vector3f, 3> corners = {random.NormalVector(), random.NormalVector(),
                                             random.NormalVector()};
    std::set<std::array<int, 3>> found;
    Voxelise(corners, std::vector<Triangle>{{0, 1, 2}}, 0.1F,
             {Vector3i::Constant(-99), Vector3i::Constant(99)}, [&](const Vector3i& voxel) {
               found.insert({voxel.x(), voxel.y(), voxel.z()});
               const Vector3f centre = 0.1F * (voxel.cast<float>().array() + 0.5F);
               EXPECT_LT(
                   (NearestOnTriangle(centre, corners[0], corners[1], corners[2]) - centre).norm(),
                   0.089);
             });
    for (int i = 0; i < 500; ++i) {
      const Vector3f weights = Vector3f{random.Unit(), random.Unit(), random.Unit()};
      const Vector3f point =
          (weights[0] * corners[0] + weights[1] * corners[1] + weights[2] * corners[2]) /
          weights.sum();
      const Vector3i voxel = (point.array() / 0.1F - 0.01F).floor().cast<int>();
      EXPECT_TRUE(found.contains({voxel.x(), voxel.y(), voxel.z()}));
    }
  }
}

TEST(Outline, FollowsAConcaveRoom) {
  const std::vector<Vector2f> outline = TraceOutline(Flooded(RoomWithCorner().scene.world));
  ASSERT_EQ(outline.size(), 6);
  float area = 0;
  for (std::size_t i = 0; i < 6; ++i) {
    area +=
        (outline[i].x() * outline[(i + 1) % 6].y() - outline[i].y() * outline[(i + 1) % 6].x()) / 2;
  }
  EXPECT_NEAR(area, 48 - 6, 1);
  EXPECT_TRUE(IsInside(outline, {0.5F, 2.5F}));
  EXPECT_FALSE(IsInside(outline, {2, 2}));
}

TEST(OccupancyFiles, OctoMapReadsTheSameVoxels) {
  const stillmap::test::ScratchFolder folder;
  const VoxelGrid grid = Flooded(RoomWithCorner().scene.world);
  WriteOctoMap(folder.path() / "room.bt", grid);
  octomap::OcTree tree(1);
  ASSERT_TRUE(tree.readBinary((folder.path() / "room.bt").string()));
  Random random(3);
  std::array<int, 3> seen{};
  for (int i = 0; i < 20000; ++i) {
    const Vector3i voxel = grid.VoxelOf(
        Vector3f{random.Signed(4.5F), random.Signed(3.5F), random.Uniform(-0.5F, 3.5F)});
    const Vector3f centre = grid.CentreOf(voxel);
    const octomap::OcTreeNode* node = tree.search(centre.x(), centre.y(), centre.z());
    ASSERT_EQ(node != nullptr, grid[voxel] != 0);
    const bool is_full = node != nullptr && tree.isNodeOccupied(node);
    ASSERT_EQ(is_full, (grid[voxel] & VoxelGrid::kOccupied) != 0);
    ++seen[static_cast<int>(node != nullptr) + static_cast<int>(is_full)];
  }
  EXPECT_THAT(seen, testing::Each(testing::Gt(300)));
}

TEST(FloorPlan, RoutesRoundACornerButNotThroughAWall) {
  const FloorPlan plan(VoxelGrid(RoomWithCorner().scene.world), 0.05F, 2);
  const std::vector<Vector2f> route = plan.Route({0, 2.3F}, {3.2F, 0}, 0.3F);
  ASSERT_FALSE(route.empty());
  const AlignedBox2f corner(Vector2f(1, 1), Vector2f(4, 3));
  for (const Vector2f& point : route) EXPECT_GT(corner.exteriorDistance(point), 0.27);
  EXPECT_LT(Path(route).length(), 5.5);
  EXPECT_TRUE(plan.Route({0, 0}, {2.5F, 2}, 0.3F).empty());
}

TEST(Worlds, AreClosedAndEveryRoomCanBeWalkedTo) {
  for (int seed = 1; seed <= 9; ++seed) {
    WorldSpec spec;
    spec.kind = static_cast<WorldKind>(seed % 3);
    spec.glass_walls = seed > 6;
    const World world = MakeWorld(spec, seed, ".").world;
    const VoxelGrid grid = Flooded(world);
    EXPECT_EQ(grid[grid.bounds().min() + Vector3i(0, 0, 20)], 0) << "seed " << seed;
    const std::vector<Vector2f> reachable =
        FloorPlan(grid, 0.05F, 1.95F).Reachable(world.free_point.head<2>(), 0.33F);
    for (const Object& object : world.objects) {
      EXPECT_THAT(kBuiltInClasses, testing::Contains(object.identity.class_name));
      if (object.identity.class_name != "floor") continue;
      const AlignedBox3f floor = BoundsOf(object.meshes);
      EXPECT_GT(std::ranges::count_if(
                    reachable,
                    [&](const Vector2f& point) { return floor.contains(AtHeight(point, -0.1F)); }),
                400)
          << "seed " << seed;
    }
  }
}

}  // namespace
}  // namespace stillmap::sim::test
