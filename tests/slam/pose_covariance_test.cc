#include "stillmap/slam/pose_covariance.h"

#include "support/checks.h"

namespace stillmap {
namespace {

TEST(PoseCovariance, FollowsTheNumericDerivativeOfTheSensorsPose) {
  const Pose camera_from_world{RotationOf({0.3, -0.8, 0.5}), {1, 2, -3}};
  const Pose camera_from_sensor{RotationOf({1, 0.2, 0}), {0.3, -0.2, 0.5}};
  const Pose world_from_sensor = camera_from_world.Inverse() * camera_from_sensor;
  const Matrix6d jacobian = test::NumericJacobian<6, 6>([&](const Vector6d& step) {
    const Pose moved = camera_from_world.Stepped(step).Inverse() * camera_from_sensor;
    Vector6d change;
    change << moved.translation - world_from_sensor.translation,
        TurnOf(moved.rotation * world_from_sensor.rotation.transpose());
    return change;
  });
  const Matrix6d root = Matrix6d::NullaryExpr([](int i, int j) { return std::sin(i + 7 * j * j); });
  const Matrix6d of_step = root * root.transpose();
  const Matrix6d expected = jacobian * of_step * jacobian.transpose();
  EXPECT_LT((CovarianceInWorld(of_step, camera_from_sensor, world_from_sensor) - expected).norm(),
            1e-3);
}

TEST(PoseCovariance, MotionWidensItMostAlongTheWayAndASkewOnlyInRotation) {
  EXPECT_TRUE(CovarianceOfMotion(Vector6d::Zero(), 0).isZero(0));
  const Vector6d velocity = 10 * Vector6d::Unit(2) + Vector6d::Unit(4);
  const Matrix6d global = CovarianceOfMotion(velocity, 0);
  EXPECT_GT(global(2, 2), 4 * global(0, 0));
  EXPECT_GT(global(4, 4), 4 * global(3, 3));
  EXPECT_TRUE(CovarianceOfMotion(2 * velocity, 0).isApprox(4 * global));
  const Matrix6d rolling = CovarianceOfMotion(velocity, 0.03);
  EXPECT_EQ(rolling(2, 2), global(2, 2));
  for (const int axis : {3, 4, 5}) {
    EXPECT_NEAR(rolling(axis, axis) - global(axis, axis), 9e-4, 1e-12);
  }
}

}  // namespace
}  // namespace stillmap
