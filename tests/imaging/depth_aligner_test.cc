#include "stillmap/imaging/depth_aligner.h"

#include "stillmap/imaging/rgbd_image.h"
#include "support/checks.h"
#include "support/synthetic_scene.h"

namespace stillmap::test {
namespace {

std::optional<DepthAlignment> AlignDepth(Scene scene, const Pose& first, const Pose& second,
                                         DepthAligner::Reach reach = DepthAligner::Reach::kNear) {
  scene.world_from_camera = [=](double t) { return t == 0 ? first : second; };
  const Grid grid(scene.sensor.camera);
  const View reference = ViewOf(scene, grid, Render(scene, 0));
  StillLayer layer(grid.width(), grid.height());
  for (int i = 0; i < grid.size(); ++i) layer[i] = {reference.surfaces[i].depth, 1};
  return DepthAligner(grid).Align(layer, ViewOf(scene, grid, Render(scene, 1)).surfaces, {}, reach);
}

TEST(DepthAligner, ThreeWallsFixThePoseDespiteSomeoneInFront) {
  Scene scene = MakeRoom();
  scene.boxes = {StillBox({4, 2.4, 4}, {0, -0.2, 0}), Walker({-3, 0.2, 0.9}, 0, 3.8)};
  const Pose first = LookFrom({0, 0, 0}, 0.8, 0.3);
  const Pose second = LookFrom({0.05, -0.04, 0.03}, 0.83, 0.28);
  const DepthAlignment found = AlignDepth(scene, first, second).value();
  EXPECT_LT(Distance(found.current_from_reference, second.Inverse() * first), 0.008);
  EXPECT_GT(found.information.diagonal().minCoeff(), 1 / (0.01 * 0.01));
}

TEST(DepthAligner, OneWallFixesOnlyTheDistanceAndTheTilt) {
  Scene scene = MakeRoom();
  scene.boxes = {StillBox({20, 20, 3}, {0, 0, 0})};
  const DepthAlignment found = AlignDepth(scene, {}, LookFrom({0.2, 0.1, 0.05}, 0)).value();
  Vector6d expected = Vector6d::Zero();
  expected[2] = -0.05;
  EXPECT_LT((found.current_from_reference.ToStep() - expected).norm(), 0.002);
  for (const int open : {0, 1, 5}) {
    EXPECT_LT(found.information(open, open), 1e-4 * found.information(2, 2));
  }
  EXPECT_FALSE(AlignDepth(scene, {}, LookFrom({0, 0, -0.8}, 0)));
}

TEST(DepthAligner, ContoursFixALongSlideAlongABoard) {
  Scene scene = MakeRoom();
  scene.boxes = {StillBox({20, 20, 5}, {0, 0, 0}), StillBox({0.7, 0.6, 0.01}, {0, 0, 1.5})};
  const Pose second = LookFrom({0.2, -0.1, 0.1}, 0);
  const DepthAlignment found = AlignDepth(scene, {}, second, DepthAligner::Reach::kFar).value();
  EXPECT_LT(Distance(found.current_from_reference, second.Inverse()), 0.04);
  EXPECT_GT(found.information.diagonal().minCoeff(), 1 / (0.03 * 0.03));
}

TEST(RgbdImage, GivesTheSlopeOfAFloor) {
  Scene scene = MakeRoom();
  scene.world_from_camera = [](double) { return LookFrom({0, 0, 0}, 0, 0.6); };
  const Grid grid(scene.sensor.camera);
  const Frame frame = Render(scene, 0);
  const RgbdImage rgbd =
      SampleRgbd(grid, frame.colour, DepthSampler(scene.sensor, frame, Vector6d::Zero()));
  EXPECT_LT((SlopeAt(grid, rgbd, {160, 180}) - Eigen::Vector2d(0, std::cos(0.6) / 1.2)).norm(),
            0.04);
}

}  // namespace
}  // namespace stillmap::test
