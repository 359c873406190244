#include "stillmap/optim/observation.h"

#include "stillmap/optim/robust_loss.h"
#include "support/bundles.h"
#include "support/checks.h"
#include "support/random.h"

namespace stillmap::test {
namespace {

TEST(Observation, GradientsMatchNumericDifferences) {
  Random random;
  for (int i = 0; i < 20; ++i) {
    const Shot shot{random.NextPose(1, 1), random.Step(0.02, 0.08)};
    const Pose world_from_camera = shot.camera_from_world.Inverse();
    const Eigen::Vector3d point = world_from_camera * random.VisiblePoint(0.5, 5);
    Observation seen{random.Vector(0.5), Eigen::Matrix2d(), 2, random.Uniform(-0.5, 0.5)};
    seen.ray_whitening << 3, 0.5, -1, 2;
    const auto by_shot = [&](const Shot::Change& change) {
      return Residual(seen, shot.Changed(change), point).value();
    };
    const auto by_point = [&](const Eigen::Vector3d& move) {
      return Residual(seen, shot, point + world_from_camera.rotation * move).value();
    };
    const ResidualGradients gradients = GradientsOf(seen, shot, point);
    EXPECT_LT((NumericJacobian<3, Shot::kFreedoms>(by_shot) - gradients.transpose()).norm(), 1e-6);
    EXPECT_LT((NumericJacobian<3, 3>(by_point) - gradients.topRows<3>().transpose()).norm(), 1e-6);
  }
}

TEST(Observation, LeadsBackToItsPoint) {
  Random random;
  const Shot shot{random.NextPose(0.1, 0.1), random.Step(0.01, 0.05)};
  const Eigen::Vector3d point(0.5, 0.8, 2);
  EXPECT_LT((shot.PointOf(ExactObservation(shot, point)) - point).norm(), 2e-3);
  EXPECT_FALSE(Residual({}, shot, -point));
}

TEST(RobustLoss, WeightsGiveTheGradientOfTheCost) {
  const Eigen::Vector3d residual(0.7, -2.5, 4);
  const auto cost = [&](const Eigen::Vector3d& step) {
    return Eigen::Matrix<double, 1, 1>(RobustCost(residual + step));
  };
  const Eigen::Vector3d gradient = 2 * RobustWeights(residual).cwiseProduct(residual);
  EXPECT_LT((NumericJacobian<1, 3>(cost).transpose() - gradient).norm(), 1e-6);
}

}  // namespace
}  // namespace stillmap::test
