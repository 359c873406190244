#include "stillmap/lidar/thin_tops.h"

#include "support/checks.h"

namespace stillmap::lidar::test {
namespace {

TEST(ThinTops, ATopThatWasSeenThroughIsMarkedAndAWalkerIsDropped) {
  Submap submap{.voxel_metres = 0.2F};
  submap.ground.was_seen = true;
  const auto add = [&](const Eigen::Vector3f& place, std::int8_t credit) {
    const Eigen::Vector3f steps = place * Submap::kStepsPerVoxel / submap.voxel_metres;
    const auto at = [&](int axis) { return static_cast<std::int16_t>(steps[axis]); };
    submap.points.push_back({{at(0), at(1), at(2)}, 0, credit});
  };
  for (int i = 0; i < 10; ++i) {
    add({2 + 0.05F * i, 0.1F * (i % 2), 0.72F}, -3);
    add({2, 3, 0.3F + 0.15F * i}, -3);
    add({5, 0, 0.2F * i}, 1);
  }
  DropMovers(submap);
  EXPECT_EQ(submap.StillPositions().size(), 10);
  EXPECT_EQ(submap.points.size(), 20);
  for (const SubmapPoint& point : submap.points) {
    EXPECT_EQ(point.credit == SubmapPoint::kOnThinTop, submap.PositionOf(point).x() < 3);
    EXPECT_LT(submap.PositionOf(point).y(), 1);
  }
}

}  // namespace
}  // namespace stillmap::lidar::test
