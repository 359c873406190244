#include "stillmap/optim/ground_finder.h"

#include "fixtures.h"

namespace stillmap::lidar::test {
namespace {

TEST(Ground, IsTheFloorUnderATiltedSensorAndNotATable) {
  BoxWorld world = BoxWorld::Hall();
  world.AddBox({2.5, -3.5}, {3, 2, 0.4});
  const Pose pose = At(0, -3.5) * Pose{RotationOf({0.06, -0.08, 1})};
  const auto points = PointsOf(world.Scan(Resting(pose), 0, {.rings = 32, .seconds = 0}));
  const Ground ground = FindGround(points, Eigen::Vector3f::Zero(), {}, 0.2F).value();
  EXPECT_NEAR(ground.origin_height, 0.8, 0.01);
  EXPECT_LT((pose.rotation * ground.up.cast<double>() - Eigen::Vector3d::UnitZ()).norm(), 0.005);
  const Ground in_world = ground.In(pose);
  EXPECT_NEAR(in_world.HeightOf({1, -2, 0.5F}), 0.5, 0.01);
}

TEST(Ground, IsNotFoundWhereOnlyWallsAreSeen) {
  BoxWorld shaft;
  shaft.AddBox({0, 0}, {4, 3, 10});
  const auto points = PointsOf(shaft.Scan(Resting({.translation = {0, 0, 5}}), 0));
  EXPECT_FALSE(FindGround(points, Eigen::Vector3f::Zero(), {}, 0.12F));
}

}  // namespace
}  // namespace stillmap::lidar::test
