#include "stillmap/objects/object_ranging.h"

#include <gtest/gtest.h>

namespace stillmap::test {
namespace {

// A square of 80 pixels in the middle of the image.
class ObjectRanging : public testing::Test {
 protected:
  void AddRing(double y, float depth) {
    for (int x = 282; x < 360; x += 4) returns.push_back({{x, y}, depth});
  }

  std::optional<float> Measure(float camera_depth) const {
    const Image<float> depths(grid.width(), grid.height(), camera_depth);
    const std::optional<MeasuredSurface> measured =
        MeasureSurface(square, CellsOf(square, grid, depths), {grid, depths, returns});
    return measured ? std::optional(measured->patch.Bounds().center().z()) : std::nullopt;
  }

  const Grid coarse{Camera({400, 400, 320, 240}, 640, 480)};
  const Grid& grid = coarse.finer();
  const Detection square{.box = {Eigen::Vector2f(280, 200), Eigen::Vector2f(360, 280)},
                         .mask = {80, 80, 1},
                         .corner = {280, 200}};
  std::vector<LidarReturn> returns;
};

TEST_F(ObjectRanging, GoesFromTheCameraToTheLidarBetweenFourAndSixMetres) {
  for (const auto& [range, camera_share] :
       {std::pair(3.0F, 1.0F), {4.5F, 0.75F}, {5.5F, 0.25F}, {7.0F, 0.0F}}) {
    returns.clear();
    for (int y = 205; y < 280; y += 14) AddRing(y, range);
    EXPECT_NEAR(Measure(range + 0.2F).value_or(0), range + 0.2F * camera_share, 1e-3);
  }
}

TEST_F(ObjectRanging, FallsBackOnEitherSensor) {
  EXPECT_FALSE(Measure(0));
  EXPECT_NEAR(Measure(7).value_or(0), 7, 1e-3);
  AddRing(240, 2);
  EXPECT_NEAR(Measure(0).value_or(0), 2, 1e-3);
}

TEST_F(ObjectRanging, IgnoresReturnsFromBehind) {
  AddRing(220, 12);
  EXPECT_NEAR(Measure(5).value_or(0), 5, 1e-3);
  AddRing(234, 8);
  AddRing(248, 12);
  EXPECT_NEAR(Measure(0).value_or(0), 8, 1e-3);
}

TEST_F(ObjectRanging, DoubtsBeamsThatMayHaveGoneOverTheThingOrHitTheWall) {
  const Image<float> blank(grid.width(), grid.height());
  const auto is_doubted = [&] {
    const auto measured =
        MeasureSurface(square, CellsOf(square, grid, blank), {grid, blank, returns});
    return measured && measured->may_be_background;
  };
  AddRing(205, 12);
  EXPECT_FALSE(is_doubted());
  for (LidarReturn& one : returns) one.halfway_pixel.y() -= 8;
  EXPECT_TRUE(is_doubted());
  AddRing(240, 12);
  EXPECT_FALSE(is_doubted());
  for (const int x : {274, 366}) returns.push_back({{x, 240}, 12});
  EXPECT_TRUE(is_doubted());
}

TEST_F(ObjectRanging, MovesEachReturnToTheTimeOfTheImage) {
  Vector6d velocity;
  velocity << 0.4, 0, -1, 0, 0.5, 0;
  const Pose camera_from_lidar = Pose::FromStep(Vector6d::Constant(0.2));
  const Eigen::Vector3d point(0.5, -0.3, 6);
  LidarScan scan{FromSeconds(10), {}};
  for (const float seconds : {0.0F, 0.09F}) {
    const Pose then_from_now = Pose::FromStep((seconds - 0.05) * velocity);
    scan.points.push_back(
        {(camera_from_lidar.Inverse() * then_from_now * point).cast<float>(), 0, seconds});
  }
  returns = ProjectScan(scan, camera_from_lidar, grid.camera(), FromSeconds(10.05), velocity);
  ASSERT_EQ(returns.size(), 2);
  for (const LidarReturn& one : returns) {
    EXPECT_LT((one.pixel - grid.camera().PixelOf(point.hnormalized())).norm(), 0.3);
  }
  EXPECT_TRUE(
      ProjectScan(scan, camera_from_lidar, grid.camera(), FromSeconds(11), velocity).empty());
}

}  // namespace
}  // namespace stillmap::test
