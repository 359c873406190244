#include "stillmap/core/epipolar.h"

#include "support/checks.h"

namespace stillmap::test {
namespace {

TEST(Epipolar, SlopeMatchesNumericDifferences) {
  const EpipolarLine line{{0.3, -0.2, 0.9}, {0.4, 0.1, -0.3}};
  const auto ray = [&](const Eigen::Matrix<double, 1, 1>& step) -> Eigen::Vector2d {
    return line.At(0.6 + step[0]).hnormalized();
  };
  EXPECT_LT((NumericJacobian<2, 1>(ray) - line.Slope(0.6)).norm(), 1e-8);
}

TEST(Epipolar, NarrowingAddsTheErrorToTheCovariance) {
  const Eigen::Vector2d error(3, -1.5);
  const Eigen::Matrix2d covariance = Eigen::Matrix2d::Identity() + error * error.transpose();
  EXPECT_TRUE((Narrowing(error) * covariance * Narrowing(error).transpose()).isIdentity(1e-12));
}

}  // namespace
}  // namespace stillmap::test
