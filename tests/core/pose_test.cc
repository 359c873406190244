#include "stillmap/core/pose.h"

#include <numbers>

#include "support/checks.h"
#include "support/random.h"

namespace stillmap::test {
namespace {

TEST(Pose, TurnsByTheRightHandRuleAndThenMoves) {
  Vector6d step;
  step << 1, 2, 3, 0, 0, std::numbers::pi / 2;
  EXPECT_LT((Pose::FromStep(step) * Eigen::Vector3d(1, 0, 0) - Eigen::Vector3d(1, 3, 3)).norm(),
            1e-12);
}

TEST(Pose, ComposesInvertsAndConvertsToSteps) {
  Random random;
  for (int i = 0; i < 50; ++i) {
    const Vector6d step = random.Step(5, 1.7);
    const Pose a = Pose::FromStep(step);
    const Pose b = random.NextPose(5, 1.7);
    const Eigen::Vector3d point = random.Vector(5);
    EXPECT_LT(((a * b) * point - a * (b * point)).norm(), 1e-12);
    EXPECT_LT((a.Inverse() * (a * point) - point).norm(), 1e-12);
    EXPECT_LT((a.ToStep() - step).norm(), 1e-12);
    EXPECT_LT((b.Stepped(step) * point - a * (b * point)).norm(), 1e-12);
  }
}

TEST(Pose, DerivativesMatchNumericDifferences) {
  Random random;
  const Eigen::Vector3d point = random.VisiblePoint(1, 3);
  const auto moved = [&](const Vector6d& step) { return Pose::FromStep(step) * point; };
  const auto ray = [&](const Vector6d& step) { return moved(step).hnormalized().eval(); };
  const Vector6d velocity = random.Step(1, 1);
  EXPECT_LT((NumericJacobian<2, 6>(ray) - RayJacobian(point)).norm(), 1e-8);
  EXPECT_LT((NumericJacobian<3, 6>(moved) * velocity - ApparentVelocity(velocity, point)).norm(),
            1e-8);
}

TEST(Pose, LeftJacobianMatchesNumericDifferences) {
  for (const double angle : {0.0, 1e-5, 0.4, 2.5}) {
    const Eigen::Vector3d turn = angle * Eigen::Vector3d(0.6, -0.48, 0.64);
    const auto on_left = [&](const Eigen::Vector3d& step) {
      return TurnOf(RotationOf(turn + step) * RotationOf(-turn));
    };
    EXPECT_LT((NumericJacobian<3, 3>(on_left) - LeftJacobian(turn)).norm(), 1e-8);
  }
}

}  // namespace
}  // namespace stillmap::test
