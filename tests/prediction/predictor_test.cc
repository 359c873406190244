#include "stillmap/prediction/predictor.h"

#include "support/checks.h"
#include "support/imu_samples.h"

namespace stillmap::test {
namespace {

constexpr std::array kInstants = {FromSeconds(1), FromSeconds(1.2), FromSeconds(1.5)};

// Its IMU moves along `Tumbling`.
Predictor PredictorWithImu(const Pose& rig_from_imu, double seconds, const Vector6d& bias) {
  Rig rig = Rig::OfLidar();
  rig.PlaceImu(rig_from_imu);
  Predictor predictor(rig);
  for (int i = 0; i <= 200 * seconds; ++i) {
    const ImuSample sample = ImuSampleOn(Tumbling, i / 200.0, bias);
    predictor.Add({kImuId, sample.time, sample});
  }
  return predictor;
}

// Its main sensor moves along `Tumbling` for two seconds, and then its odometry has a gap.
Predictor PredictorWithOdometry(const std::optional<Matrix6d>& step_covariance = std::nullopt) {
  const Pose rig_from_wheels{RotationOf({0, 0.2, 1}), {-0.3, 0, -1}};
  const Pose elsewhere{RotationOf({0, 0, 2}), {100, 50, 0}};
  Rig rig = Rig::OfLidar();
  rig.Place(kOdometryId, rig_from_wheels);
  Predictor predictor(rig);
  for (int i = 0; i <= 200; ++i) {
    const double seconds = i < 200 ? i / 100.0 : 3;
    predictor.Add({kOdometryId, FromSeconds(seconds),
                   Odometry{.time = FromSeconds(seconds),
                            .start_from_body = elsewhere * Tumbling(seconds) * rig_from_wheels,
                            .step_covariance = step_covariance}});
  }
  return predictor;
}

TEST(MotionFilter, JacobiansMatchNumericDifferences) {
  using Change = Eigen::Matrix<double, 18, 1>;
  const Preintegration measured = StreamOf(Tumbling, 1)
                                      .Integrate(Time(), FromSeconds(0.3), Vector6d::Zero())
                                      .WithBias(TypicalBias());
  const Pose pose = Tumbling(0).Inverse();
  InertialState start = StateOn(Tumbling, 0);
  start.bias = TypicalBias();
  const ImuStep at = StepByImu(start, measured);
  const auto change_after = [&](const Pose& from, const InertialState& state,
                                const Preintegration& by) {
    const auto [now_from_then, end] = StepByImu(state, by.WithBias(state.bias));
    Change change;
    change << (now_from_then * from * (at.now_from_then * pose).Inverse()).ToStep(), end.velocity,
        end.gravity, end.bias;
    return change;
  };
  const auto by_belief = [&](const Change& step) {
    return change_after(pose.Stepped(step.head<6>()),
                        {start.velocity + step.segment<3>(6), start.gravity + step.segment<3>(9),
                         start.bias + step.tail<6>()},
                        measured);
  };
  const auto by_measurements = [&](const Vector9d& step) {
    Preintegration changed = measured;
    changed.rotation *= RotationOf(step.head<3>());
    changed.velocity += step.segment<3>(3);
    changed.position += step.tail<3>();
    return change_after(pose, start, changed);
  };
  const ImuStepJacobians jacobians = JacobiansOf(at, measured);
  EXPECT_LT((NumericJacobian<18, 18>(by_belief) - jacobians.by_belief).norm(), 1e-6);
  EXPECT_LT((NumericJacobian<18, 9>(by_measurements) - jacobians.by_measurements).norm(), 1e-6);
}

TEST(Predictor, SteadyMotionFollowsAnArc) {
  const Course course = Predictor(Rig::OfLidar()).Predict({{{2, 0, 0}}, {0, 0, 0.5}}, kInstants);
  const Pose on_circle{RotationOf({0, 0, 0.25}), {4 * std::sin(0.25), 4 - 4 * std::cos(0.25), 0}};
  EXPECT_LT(Distance(course.poses.back(), on_circle), 1e-7);
}

TEST(Predictor, AnImuPredictsAnySensorThroughItsExtrinsics) {
  const Pose sensor_from_imu{RotationOf({0.3, -1, 2}), {0.2, -0.1, -0.3}};
  const Course course = PredictorWithImu(sensor_from_imu, 2, Vector6d::Zero())
                            .Predict({StateOn(Tumbling, 1)}, kInstants, sensor_from_imu);
  EXPECT_LT(Distance(course.poses.back(), sensor_from_imu * Tumbling(1).Inverse() * Tumbling(1.5) *
                                              sensor_from_imu.Inverse()),
            2e-3);
}

TEST(Predictor, OdometryGivesTheCourseAndTheBeliefAlikeButNotAcrossAGap) {
  Predictor predictor = PredictorWithOdometry();
  EXPECT_LT(Distance(predictor.Predict({}, kInstants).poses.back(),
                     Tumbling(1).Inverse() * Tumbling(1.5)),
            1e-6);
  predictor.Anchor(FromSeconds(1), Tumbling(1).Inverse());
  predictor.Propagate(FromSeconds(1.5));
  EXPECT_LT(Distance(predictor.belief().value_or(MotionBelief()).body_from_world,
                     Tumbling(1.5).Inverse()),
            1e-6);

  EXPECT_FALSE(predictor.Predict({}, std::array{FromSeconds(1.9), FromSeconds(2.1)}).aids.odometry);
  predictor.Propagate(FromSeconds(2.1));
  EXPECT_FALSE(predictor.belief());
}

TEST(Predictor, AnOdometrysStatedCovarianceAddsUpAndBridgesAGap) {
  const Predictor predictor = PredictorWithOdometry(1e-4 * Matrix6d::Identity());
  const OdometryStream& odometry = predictor.odometry();
  EXPECT_TRUE(odometry.Covers(FromSeconds(1.9), FromSeconds(2.1)));
  // Ten and a half steps. The variance of a turn is the same all over the rig.
  EXPECT_NEAR(odometry.CovarianceBetween(FromSeconds(1), FromSeconds(1.105))(5, 5), 10.5e-4, 1e-9);
}

TEST(Predictor, LearnsTheBiasesAndThenCarriesThePose) {
  const Pose camera_from_imu = TypicalImuExtrinsics();
  const auto truth = [&](double t) { return camera_from_imu * Tumbling(t).Inverse(); };
  Predictor predictor = PredictorWithImu(camera_from_imu, 12, TypicalBias() / 5);
  predictor.Believe(BeliefAfterStartUp(Time(), Tumbling(0).Inverse(), StateOn(Tumbling, 0)));
  const auto belief = [&] { return predictor.belief().value_or(MotionBelief()); };
  const Matrix6d seen = 1e7 * Matrix6d::Identity();
  for (int i = 1; i <= 240; ++i) {
    predictor.Propagate(FromSeconds(i / 20.0));
    if (i > 200) continue;
    const PoseMeasurement prior = PredictedPose(belief(), camera_from_imu, 2);
    const Vector6d surprise = (truth(i / 20.0) * prior.camera_from_world.Inverse()).ToStep();
    const Pose solved =
        prior.camera_from_world.Stepped((seen + prior.information).inverse() * seen * surprise);
    predictor.Correct(camera_from_imu, prior, 1, {solved, seen});
  }
  const PoseMeasurement carried = PredictedPose(belief(), camera_from_imu, 2);
  EXPECT_LT(Distance(carried.camera_from_world, truth(12)), 0.01);
  EXPECT_LT((belief().kinematics.inertial.bias - TypicalBias() / 5).head<3>().norm(), 2e-4);
  EXPECT_FALSE(carried.Allows(truth(10)));
}

}  // namespace
}  // namespace stillmap::test
