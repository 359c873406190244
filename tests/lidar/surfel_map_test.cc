#include "stillmap/lidar/surfel_map.h"

#include <set>

#include "fixtures.h"
#include "stillmap/lidar/probes.h"
#include "support/random.h"

namespace stillmap::lidar::test {
namespace {

TEST(SurfelMap, FindsWhatAFullSearchFindsWithinItsReach) {
  constexpr float kVoxel = 0.25F;
  Random random;
  SurfelMap map;
  map.Reset(kVoxel);
  std::set<SurfelMap::CellId> cells;
  for (int i = 0; i < 3000; ++i) cells.insert(map.Add(random.Vector(3).cast<float>()));
  map.Settle();
  int within_reach = 0;
  for (int i = 0; i < 1000; ++i) {
    const Eigen::Vector3f point = random.Vector(3.5).cast<float>();
    const auto distance = [&](SurfelMap::CellId id) { return (map.MeanOf(id) - point).norm(); };
    const SurfelMap::CellId nearest = *std::ranges::min_element(cells, {}, distance);
    if (distance(nearest) > kVoxel / 2) continue;
    ++within_reach;
    ASSERT_EQ(map.Nearest(point, Reach::kNear), nearest);
  }
  EXPECT_GT(within_reach, 50);
  EXPECT_FALSE(map.Nearest({3.5F, 0, 0}, Reach::kNear));
  EXPECT_TRUE(map.Nearest({3.45F, 0, 0}, Reach::kWide));
  EXPECT_FALSE(map.Nearest({6, 0, 0}, Reach::kBlocks));
}

VoxelShape ShapeAlong(const Eigen::Vector3f& first, const Eigen::Vector3f& second) {
  const Eigen::Vector3f centre(3.03F, 1.07F, -1.11F);
  SurfelMap map;
  map.Reset(0.2F);
  for (int i = 0; i < 41 * 41; ++i) {
    const int row = i / 41;
    map.Add(centre + 0.05F * (static_cast<float>(i % 41 - 20) * first +
                              static_cast<float>(row - 20) * second));
  }
  const SurfelMap::CellId cell = map.Add(centre);
  map.Settle();
  return map.MeasureShape(cell);
}

TEST(SurfelMap, TellsPlanesFromPolesAndRings) {
  const Eigen::Vector3f slope = Eigen::Vector3f(1, 0, 0.5F).normalized();
  const VoxelShape plane = ShapeAlong(slope, Eigen::Vector3f::UnitY());
  EXPECT_EQ(plane.kind, VoxelShape::Kind::kPlane);
  EXPECT_NEAR(plane.axis.dot(slope), 0, 1e-3);
  EXPECT_LT(plane.along, 1e-3 * plane.across);
  EXPECT_EQ(ShapeAlong(Eigen::Vector3f::UnitZ(), Eigen::Vector3f::Zero()).kind,
            VoxelShape::Kind::kPole);
  EXPECT_EQ(ShapeAlong(Eigen::Vector3f::UnitY(), Eigen::Vector3f::Zero()).kind,
            VoxelShape::Kind::kNone);
}

TEST(Probes, FavourTheFewSurfacesThatFaceAlongACorridor) {
  BoxWorld world = BoxWorld::Corridor();
  world.AddBox({6.5, 0}, {1, 1.6, 1.8});
  const std::vector<Eigen::Vector3f> points =
      PointsOf(world.Scan(Resting(At(0, 0)), 0, {.rings = 64, .beams = 900, .seconds = 0}));
  SurfelMap surfels;
  const std::vector<Probe> probes = ChooseProbes(points, 0.1F, 1000, surfels);
  const std::vector<Probe> all = ChooseProbes(points, 0.1F, 10'000'000, surfels);
  const auto share = [](const std::vector<Probe>& some) {
    const auto count = std::ranges::count_if(some, [](const Probe& probe) {
      return std::abs(probe.point.x() - 6) < 0.05 && std::abs(probe.point.y()) < 0.8;
    });
    return static_cast<double>(count) / static_cast<double>(some.size());
  };
  EXPECT_NEAR(probes.size(), 900, 150);
  EXPECT_GT(share(probes), 3 * share(all));
}

}  // namespace
}  // namespace stillmap::lidar::test
