#include "stillmap/visual/depth/stereo_depth.h"

#include "stillmap/core/quantile.h"
#include "support/checks.h"
#include "support/simd_targets.h"
#include "support/synthetic_scene.h"

namespace stillmap::test {
namespace {

// An image of a pattern that is shifted by `disparity`, with `margin` more columns on either side.
GreyImage Shifted(double disparity, int margin) {
  GreyImage image(96 + 2 * margin, 40);
  for (int y = 0; y < image.height(); ++y) {
    for (int x = 0; x < image.width(); ++x) {
      image(x, y) = std::lround(128 + 15 * Noise((x - margin + disparity) / 2.5, y / 2.5, 1));
    }
  }
  return image;
}

TEST(DisparityMatcher, FindsFractionsOfAPixelWithEveryInstructionSet) {
  for (const double truth : {0.0, 7.3, 58.6}) {
    std::optional<Image<float>> first;
    ForEachSimdTarget([&] {
      const Image<float> found =
          DisparityMatcher().Match(Shifted(0, 0), Shifted(truth, DisparityMatcher::kMargin));
      std::vector<double> errors;
      for (const float disparity : found.pixels()) errors.push_back(std::abs(disparity - truth));
      EXPECT_LT(Quantile(errors, 0.7), 0.15) << truth;
      EXPECT_TRUE(found == first.value_or(found));
      first = found;
    });
  }
}

TEST(DisparityMatcher, SaysNothingOfABlankImage) {
  DisparityMatcher matcher;
  EXPECT_THAT(matcher.Match({96, 40, 90}, {96 + 2 * DisparityMatcher::kMargin, 40, 70}).pixels(),
              testing::Each(DisparityMatcher::kNone));
}

struct StereoCase {
  const char* name;
  CameraUnit camera_unit;
};

std::vector<StereoCase> StereoCases() {
  const Camera flat({260, 260, 160, 120}, 320, 240);
  const Camera fisheye({120, 121, 161, 119, 0.02, -0.01, 0, 0, 0.003, -0.001, 0, 0, Lens::kFisheye},
                       320, 240);
  const Pose askew =
      Pose::FromStep((Vector6d() << -0.15, 0.01, 0.004, 0.02, -0.03, 0.015).finished());
  return {{"rectified", {flat, 0, {{flat, {.translation = {-0.15, 0, 0}}}}}},
          {"distorted and askew",
           {MakeRoom().sensor.camera,
            0,
            {{Camera({250, 251, 165, 115, -0.2, 0.05}, 320, 240), askew}}}},
          {"one above the other", {flat, 0, {{flat, {.translation = {0, -0.15, 0}}}}}},
          {"fisheye", {fisheye, 0, {{fisheye, askew.Scaled(2)}}}}};
}

TEST(StereoDepth, MatchesTrueDepthForAnyPair) {
  for (const auto& [name, camera_unit] : StereoCases()) {
    SCOPED_TRACE(name);
    Scene scene = MakeRoom(3);
    scene.sensor = camera_unit;
    const Frame frame = Render(scene, 0);
    const Grid grid = GridOf(camera_unit);
    StereoDepth depth(camera_unit.right.value(), grid);
    View view;
    BeginView(grid, frame, view);
    depth.Begin(frame, view.pyramid);
    depth.SampleSurfaces(view);
    std::vector<double> dense_sigmas;
    std::vector<double> fine_sigmas;
    for (int cell = 0; cell < grid.size(); ++cell) {
      const double truth = 1 / TrueDepth(scene, 0, grid.RayOf(cell));
      if (view.surfaces[cell].depth == 0) continue;
      dense_sigmas.push_back(std::abs(1 / view.surfaces[cell].depth - truth) /
                             grid.noise().per_metre);
      const Eigen::Vector2d pixel = grid.PixelOf(cell % grid.width(), cell / grid.width());
      if (const auto measured = depth.Measure(pixel, grid.RayOf(cell), std::nullopt)) {
        fine_sigmas.push_back((measured->value - truth) / measured->sigma);
      }
    }
    ASSERT_GT(fine_sigmas.size(), grid.size() / 2);
    EXPECT_LT(Quantile(dense_sigmas, 0.8), 3);
    EXPECT_NEAR(Median(fine_sigmas), 0, 0.1);
    EXPECT_LT(Quantile(fine_sigmas, 0.95) - Quantile(fine_sigmas, 0.05), 3.3);
  }
}

TEST(StereoDepth, NamesSwappedImages) {
  for (const auto& [name, camera_unit] : StereoCases()) {
    Scene scene = MakeRoom(3);
    scene.sensor = camera_unit;
    Frame frame = Render(scene, 0);
    std::swap(frame.colour, frame.right);
    const Grid grid = GridOf(camera_unit);
    StereoDepth depth(camera_unit.right.value(), grid);
    View view;
    BeginView(grid, frame, view);
    EXPECT_THAT([&] { depth.Begin(frame, view.pyramid); }, RefusesWith("swapped")) << name;
  }
}

}  // namespace
}  // namespace stillmap::test
