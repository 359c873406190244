#include "stillmap/imaging/patch_kernels.h"

#include <cmath>

#include "stillmap/core/image.h"
#include "support/checks.h"
#include "support/random.h"
#include "support/simd_targets.h"

namespace stillmap::test {
namespace {

using Plane = Eigen::Matrix<double, kPatchArea, 1>;

struct Fixture {
  Fixture() {
    Random random;
    for (std::uint8_t& pixel : image.pixels()) pixel = random.Integer(0, 255);
  }

  double Bilinear(double x, double y) const {
    const int u = static_cast<int>(x);
    const int v = static_cast<int>(y);
    return std::lerp(std::lerp(image(u, v), image(u + 1, v), x - u),
                     std::lerp(image(u, v + 1), image(u + 1, v + 1), x - u), y - v);
  }

  // The plain version of sampling: shifted by (du, dv) pixels of the patch, less the mean.
  Plane Sample(const PatchPlacement& at, double du = 0, double dv = 0) const {
    Plane plane;
    for (int row = 0; row < kPatchSide; ++row) {
      for (int column = 0; column < kPatchSide; ++column) {
        const double u = column - 3.5 + du;
        const double v = row - 3.5 + dv;
        plane[row * kPatchSide + column] =
            Bilinear(at.x + at.xu * u + at.xv * v, at.y + at.yu * u + at.yv * v);
      }
    }
    return plane.array() - plane.mean();
  }

  Plane Slope(double du, double dv) const {
    const Plane values = Sample(placement);
    const Plane slope = (Sample(placement, du, dv) - Sample(placement, -du, -dv)) / 2;
    return slope - values * (values.dot(slope) / values.squaredNorm());
  }

  GreyImage image{37, 30};
  PatchPlacement placement{17.3F, 1.1F, -0.4F, 14.8F, 0.5F, 0.9F};
};

double Difference(const Patch::Plane& actual, const Plane& expected) {
  return (Eigen::Matrix<float, kPatchArea, 1>(actual.data()).cast<double>() - expected).norm();
}

TEST(PatchKernels, SamplingMatchesThePlainVersion) {
  const Fixture f;
  ForEachSimdTarget([&] {
    Patch patch{};
    SamplePatchUnchecked(f.image.row(0), f.image.width(), f.placement, patch);
    EXPECT_LT(Difference(patch.values, f.Sample(f.placement)), 0.01);
    EXPECT_LT(Difference(patch.dx, f.Slope(1, 0)), 0.01);
    EXPECT_LT(Difference(patch.dy, f.Slope(0, 1)), 0.01);
    EXPECT_NEAR(patch.energy, f.Sample(f.placement).squaredNorm(), 1);
    EXPECT_NEAR(patch.dx_dx, f.Slope(1, 0).squaredNorm(), 1);
    EXPECT_NEAR(patch.dx_dy, f.Slope(1, 0).dot(f.Slope(0, 1)), 1);
    EXPECT_NEAR(patch.dy_dy, f.Slope(0, 1).squaredNorm(), 1);
  });
}

TEST(PatchKernels, CorrelationMatchesThePlainVersion) {
  const Fixture f;
  const Plane window = f.Sample({5.25F + 3.5F, 1, 0, 9.625F + 3.5F, 0, 1});
  ForEachSimdTarget([&] {
    Patch patch{};
    SamplePatchUnchecked(f.image.row(0), f.image.width(), f.placement, patch);
    const PatchCorrelation sums =
        CorrelatePatchUnchecked(patch, &f.image(5, 9), f.image.width(), 0.25F, 0.625F);
    EXPECT_NEAR(sums.energy, window.squaredNorm(), 1);
    EXPECT_NEAR(sums.values, window.dot(f.Sample(f.placement)), 1);
    EXPECT_NEAR(sums.dx, window.dot(f.Slope(1, 0)), 1);
    EXPECT_NEAR(sums.dy, window.dot(f.Slope(0, 1)), 1);
  });
}

}  // namespace
}  // namespace stillmap::test
