#include "stillmap/lidar/sweep_belief.h"

#include "fixtures.h"
#include "support/random.h"

namespace stillmap::lidar::test {
namespace {

using Error = Eigen::Matrix<double, 18, 1>;

// The belief of a body that is fixed to a LiDAR whose pose, rates and gravity are off by `error`.
MotionBelief Disturbed(SweepBelief belief, const Pose& lidar_from_body, const Error& error) {
  const Eigen::Matrix3d axes = belief.pose.rotation;
  const Eigen::Matrix3d target_from_body = axes * lidar_from_body.rotation;
  belief.pose = belief.pose * Pose::FromStep(error.tail<6>());
  const Eigen::Matrix3d new_from_target = (belief.pose * lidar_from_body).rotation.transpose();
  const Eigen::Vector3d turning = error.segment<3>(9);
  const Eigen::Vector3d faster = error.segment<3>(6) + turning.cross(lidar_from_body.translation);
  auto& [velocity, gravity, bias] = belief.kinematics.inertial;
  velocity = new_from_target * (target_from_body * velocity + axes * faster);
  gravity = new_from_target * (target_from_body * gravity + axes * error.head<3>());
  bias.head<3>() -= lidar_from_body.rotation.transpose() * turning;
  bias.tail<3>() += error.segment<3>(3);
  return ForPredictor(belief, lidar_from_body);
}

TEST(SweepBelief, ItsCovarianceCarriesOverAsNumericDifferencesSayAndBack) {
  Random random;
  const Pose lidar_from_body = random.NextPose(0.5, 1);
  SweepBelief belief{FromSeconds(1), random.NextPose(3, 1), {{{2, 0.5, 0}, {1, 0, -9.7}}}};
  belief.covariance.diagonal() = Error::LinSpaced(1, 18);
  const MotionBelief given = ForPredictor(belief, lidar_from_body);

  const Matrix18d jacobian = NumericJacobian<18, 18>([&](const Error& error) {
    const MotionBelief other = Disturbed(belief, lidar_from_body, error);
    const auto& [velocity, gravity, bias] = other.kinematics.inertial;
    Error change;
    change << (other.body_from_world * given.body_from_world.Inverse()).ToStep(), velocity, gravity,
        bias;
    return change;
  });
  EXPECT_TRUE(given.covariance.isApprox(jacobian * belief.covariance * jacobian.transpose(), 1e-6));

  const SweepBelief back = ForSweep(given, lidar_from_body, {});
  EXPECT_TRUE(back.covariance.isApprox(belief.covariance, 1e-9));
  EXPECT_LT(Distance(back.pose, belief.pose), 1e-7);
}

}  // namespace
}  // namespace stillmap::lidar::test
