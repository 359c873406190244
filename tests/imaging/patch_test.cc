#include "stillmap/imaging/patch.h"

#include <cmath>
#include <limits>

#include "support/checks.h"
#include "support/random.h"
#include "support/synthetic_scene.h"

namespace stillmap::test {
namespace {

template <typename Shade>
GreyImage Paint(const Shade& shade) {
  GreyImage image(40, 40);
  for (int y = 0; y < 40; ++y) {
    for (int x = 0; x < 40; ++x) image(x, y) = std::lround(shade(x, y));
  }
  return image;
}

PatchMatch Follow(const GreyImage& from, const GreyImage& to) {
  Patch patch{};
  EXPECT_TRUE(SamplePatch(from, {20, 20}, Eigen::Matrix2d::Identity(), patch));
  return AlignPatch(patch, to, {20, 20}).value();
}

TEST(Patch, FindsASubpixelShiftUnderGainAndBias) {
  Random random;
  for (int seed = 0; seed < 30; ++seed) {
    const Eigen::Vector2d shift = random.Vector(1).head<2>();
    const PatchMatch match =
        Follow(Paint([&](int x, int y) { return 128 + 100 * Noise(x / 4.0, y / 4.0, seed); }),
               Paint([&](int x, int y) {
                 return 90 + 60 * Noise((x - shift.x()) / 4, (y - shift.y()) / 4, seed);
               }));
    EXPECT_LT((match.centre - Eigen::Vector2d(20, 20) - shift).norm(), 0.15) << seed;
    EXPECT_GT(match.correlation, 0.98);
  }
}

TEST(Patch, ClaimsOnlyWhatTheTextureShows) {
  const GreyImage edge = Paint([](int x, int) { return 128 + 60 * std::tanh(x - 20); });
  const Eigen::Matrix2d information = Follow(edge, edge).information;
  EXPECT_GT(information(0, 0), 10);
  EXPECT_LT(information(1, 1), 1e-3);
  const GreyImage blank(40, 40, 77);
  EXPECT_LT(Follow(blank, blank).information.norm(), 1e-6);
  EXPECT_LT(Follow(edge, blank).correlation, 0.01);
}

TEST(Patch, StaysInsideTheImage) {
  const GreyImage image(40, 40);
  Patch patch{};
  for (const double bad : {-1.0, 3.0, 36.5, 1e30, std::numeric_limits<double>::quiet_NaN()}) {
    for (const Eigen::Vector2d& centre : {Eigen::Vector2d(bad, 20), Eigen::Vector2d(20, bad)}) {
      EXPECT_FALSE(SamplePatch(image, centre, Eigen::Matrix2d::Identity(), patch));
      EXPECT_FALSE(AlignPatch(patch, image, centre));
    }
  }
}

TEST(Patch, WarpMatchesNumericDifferences) {
  const Camera camera = MakeRoom().sensor.camera;
  const Pose b_from_a = Random().NextPose(0.2, 0.1);
  const Eigen::Vector3d point(0.3, -0.2, 2);
  const Eigen::Vector2d slope(0.3, -0.6);
  const auto pixel_in_b = [&](const Eigen::Vector2d& offset) {
    const Eigen::Vector2d ray = camera.RayOf(camera.Project(point).value() + 1e4 * offset);
    const double depth = 1 / (0.5 + slope.dot(ray - point.head<2>() / 2));
    return camera.Project(b_from_a * (depth * Eigen::Vector3d(ray.x(), ray.y(), 1))).value();
  };
  EXPECT_LT(
      (NumericJacobian<2, 2>(pixel_in_b) / 1e4 - PixelWarp(camera, b_from_a, point, slope)).norm(),
      1e-4);
}

}  // namespace
}  // namespace stillmap::test
