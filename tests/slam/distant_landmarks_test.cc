#include "stillmap/slam/distant_landmarks.h"

#include "support/checks.h"

namespace stillmap::test {
namespace {

TEST(DistantLandmarks, DoubtAddsTheParallaxToTheCovariance) {
  Observation seen;
  seen.value << 0.2, -0.1, 0.2;
  seen.ray_whitening << 900, 0, -200, 500;
  const auto covariance = [&] {
    return (seen.ray_whitening.transpose() * seen.ray_whitening).inverse().eval();
  };
  const Eigen::Vector3d anchor(0.3, 0.1, -0.2);
  const Eigen::Vector2d parallax = 0.05 * (anchor.head<2>() - anchor.z() * seen.value.head<2>());
  const Eigen::Matrix2d expected = covariance() + parallax * parallax.transpose();
  AllowForDoubt(0.05, anchor, seen);
  EXPECT_LT((covariance() - expected).norm(), 1e-12);
}

}  // namespace
}  // namespace stillmap::test
