#include "stillmap/lidar/motion_model.h"

#include "fixtures.h"

namespace stillmap::lidar::test {
namespace {

constexpr std::array kInstants = {FromSeconds(1), FromSeconds(1.2), FromSeconds(1.5)};

Pose Swinging(double seconds) {
  return Circling(seconds) *
         Pose{RotationOf({0.2 * std::sin(5 * seconds), 0.2 * std::sin(4 * seconds),
                          0.5 * std::sin(3 * seconds)})};
}

double Misprediction(const MotionModel& model, const Kinematics& start, const Path& path) {
  return Distance(model.Predict(start, kInstants).poses.back(), path(1).Inverse() * path(1.5));
}

TEST(MotionModel, SteadyMotionFollowsAnArc) {
  EXPECT_LT(Misprediction(MotionModel({}), {{1.75, 0, 0}, {0, 0, 0.5}}, Circling), 1e-9);
}

TEST(MotionModel, AnImuPredictsSwingsThroughItsMount) {
  const Pose extrinsics{RotationOf({0.3, -1, 2}), {0.2, -0.1, -0.3}};
  MotionModel model({.imu = Imu{extrinsics}});
  for (int i = 0; i < 800; ++i) model.AddImu(ImuSampleAt(Swinging, extrinsics, i / 400.));
  const Eigen::Matrix3d own_from_world = Swinging(1).rotation.transpose();
  const Eigen::Vector3d velocity =
      ((Swinging(1.001) * extrinsics).translation - (Swinging(0.999) * extrinsics).translation) /
      0.002;
  EXPECT_LT(Misprediction(model,
                          {.velocity = own_from_world * velocity,
                           .gravity = own_from_world * Eigen::Vector3d(0, 0, -kGravity)},
                          Swinging),
            2e-3);
}

TEST(MotionModel, OdometryCountsThroughItsMountButNotAcrossAGap) {
  const Pose extrinsics{RotationOf({0, 0.2, 1}), {-0.3, 0, -1}};
  const Pose elsewhere = At(100, 50, 2);
  MotionModel model({.rig_from_body = extrinsics});
  for (int i = 0; i < 200; ++i) {
    model.AddOdometry({FromSeconds(i / 100.), elsewhere * Swinging(i / 100.) * extrinsics});
  }
  EXPECT_LT(Misprediction(model, {}, Swinging), 1e-6);
  model.AddOdometry({FromSeconds(3), {}});
  EXPECT_FALSE(model.Predict({}, std::array{FromSeconds(1.9), FromSeconds(2.1)}).has_odometry);
  EXPECT_THAT([&] { model.AddOdometry({FromSeconds(3), {}}); }, RefusesWith("does not come after"));
}

}  // namespace
}  // namespace stillmap::lidar::test
