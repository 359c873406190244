#include "stillmap/places/skeleton/place_layout.h"
#include "stillmap/places/skeleton/thinning.h"
#include "support/checks.h"
#include "support/random.h"

namespace stillmap::places {
namespace {

// Of voxels of 0.2 m.
template <typename IsFree>
FreeSpace SpaceOf(const Eigen::Array3i& size, const IsFree& is_free) {
  std::vector<bool> flags(size.prod());
  for (int i = 0; i < size.prod(); ++i) {
    flags[i] = is_free(i % size.x(), i / size.x() % size.y(), i / (size.x() * size.y()));
  }
  return {Eigen::Vector3f::Zero(), 0.2F, size, flags};
}

std::size_t PlacesReached(std::span<const Place> places) {
  std::size_t reached = 0;
  for (const auto& ring : RingsAround(0, places, 100)) reached += ring.size();
  return reached;
}

TEST(FreeSpace, HasTheClearancesOfASearchThroughAllVoxels) {
  test::Random random;
  std::vector<Eigen::Vector3f> taken;
  const FreeSpace space = SpaceOf({12, 10, 8}, [&](int x, int y, int z) {
    if (random.Uniform(0, 1) > 0.02) return true;
    taken.emplace_back(0.2F * Eigen::Vector3f(x, y, z));
    return false;
  });
  for (int voxel = 0; voxel < space.count(); ++voxel) {
    const Eigen::Array3f centre = space.CentreOf(voxel);
    float nearest = (centre + 0.2F).min(Eigen::Array3f(2.4F, 2, 1.6F) - centre).minCoeff();
    for (const auto& other : taken) nearest = std::min(nearest, (other - centre.matrix()).norm());
    ASSERT_NEAR(space.Clearance(voxel), nearest, 1e-5);
  }
}

TEST(Skeleton, OfATunnelIsItsAxis) {
  const FreeSpace tunnel = SpaceOf({60, 9, 9}, [](int, int, int) { return true; });
  const std::vector<bool> skeleton = Thin(tunnel, 0.3F);
  int on_axis = 0;
  for (int voxel = 0; voxel < tunnel.count(); ++voxel) {
    const Eigen::Vector3f centre = tunnel.CentreOf(voxel);
    if (!skeleton[voxel] || centre.x() < 1.9F || centre.x() > 9.9F) continue;
    ASSERT_LT((centre.tail<2>() - Eigen::Vector2f(0.8F, 0.8F)).norm(), 0.01);
    ++on_axis;
  }
  EXPECT_EQ(on_axis, 40);
}

TEST(Places, OfARingOfCorridorsFormALoopThatCrossesNoWall) {
  for (const int layers : {1, 9}) {
    const Eigen::AlignedBox2f block(Eigen::Vector2f(1.7F, 1.7F), Eigen::Vector2f(10.1F, 6.1F));
    const FreeSpace space = SpaceOf({60, 40, layers}, [&](int x, int y, int) {
      return !block.contains(0.2F * Eigen::Vector2f(x, y));
    });
    const std::vector<Place> places = PlacesIn(space, 0.35F, 2);
    // The ring is 33 m long.
    EXPECT_THAT(places.size(), testing::AllOf(testing::Ge(9), testing::Le(17)));
    EXPECT_EQ(PlacesReached(places), places.size());
    const auto spot = [&](int place) -> Eigen::Vector2f {
      return places[place].position.value_or(Eigen::Vector3f::Zero()).head<2>();
    };
    for (int place = 0; place < std::ssize(places); ++place) {
      EXPECT_GE(places[place].neighbours.size(), 2);
      EXPECT_GT(block.exteriorDistance(spot(place)), 0.35);
      for (const int other : places[place].neighbours) {
        EXPECT_FALSE(block.contains((spot(place) + spot(other)) / 2));
      }
    }
  }
}

TEST(Places, OfTwoFloorsAreJoinedThroughTheHoleBetweenThem) {
  const FreeSpace space = SpaceOf({40, 11, 23}, [](int x, int, int z) { return z != 11 || x < 9; });
  const std::vector<Place> places = PlacesIn(space, 0.35F, 2);
  const auto is_upstairs = [](const Place& one) {
    return one.position && one.position->z() > 2.6F;
  };
  EXPECT_GE(std::ranges::count_if(places, is_upstairs), 2);
  EXPECT_GE(std::ranges::count_if(places, std::not_fn(is_upstairs)), 2);
  EXPECT_EQ(PlacesReached(places), places.size());
  EXPECT_THAT(PlacesIn(space, 3, 2), testing::IsEmpty());
}

}  // namespace
}  // namespace stillmap::places
