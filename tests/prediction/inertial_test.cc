#include <numbers>

#include "stillmap/prediction/imu_audit.h"
#include "stillmap/prediction/inertial_filter.h"
#include "stillmap/prediction/start_up.h"
#include "support/checks.h"
#include "support/imu_samples.h"
#include "support/random.h"

namespace stillmap::test {
namespace {

using testing::HasSubstr;

Pose Cruising(double seconds) { return {RotationOf({0.2, 0.4, -0.1}), {0.5 * seconds, 0, 0}}; }

TEST(ImuStream, IsUncertainInAGapAndRefusesDisorder) {
  ImuStream gappy({});
  for (int i = 0; i <= 200; ++i) {
    if (i < 60 || i > 120) gappy.Add(ImuSampleOn(Tumbling, i / 200.0));
  }
  const Preintegration whole =
      StreamOf(Tumbling, 1).Integrate(Time(), FromSeconds(1), Vector6d::Zero());
  const Preintegration preintegrated = gappy.Integrate(Time(), FromSeconds(1), Vector6d::Zero());
  const double error = (preintegrated.position - whole.position).norm();
  EXPECT_GT(error, std::sqrt(whole.covariance(6, 6)));
  EXPECT_LT(error, std::sqrt(preintegrated.covariance(6, 6)));
  EXPECT_TRUE(gappy.Covers(FromSeconds(0.62), FromSeconds(1)));
  EXPECT_FALSE(gappy.Covers(FromSeconds(0.2), FromSeconds(0.7)));
  EXPECT_FALSE(gappy.Covers(FromSeconds(0.9), FromSeconds(1.2)));
  EXPECT_THAT([&] { gappy.Add(ImuSampleOn(Tumbling, 0.5)); }, RefusesWith("does not come after"));
}

TEST(InertialFilter, JacobiansMatchNumericDifferences) {
  using Change = Eigen::Matrix<double, InertialFilter::kSize, 1>;
  const Preintegration preintegrated =
      StreamOf(Tumbling, 1).Integrate(Time(), FromSeconds(0.3), Vector6d::Zero());
  InertialFilter::Estimate start{Tumbling(0).Inverse(), StateOn(Tumbling, 0)};
  start.state.bias = TypicalBias();
  const InertialFilter::Advance at = InertialFilter::Advanced(start, preintegrated);
  const auto change_after = [&](const InertialFilter::Estimate& from, const Preintegration& by) {
    const auto [pose, state] = InertialFilter::Advanced(from, by).estimate;
    Change change;
    change << (pose * at.estimate.imu_from_world.Inverse()).ToStep(), state.velocity, state.gravity,
        state.bias;
    return change;
  };
  const auto by_estimate = [&](const Change& step) {
    const auto& [velocity, gravity, bias] = start.state;
    return change_after(
        {start.imu_from_world.Stepped(step.head<6>()),
         {velocity + step.segment<3>(6), gravity + step.segment<3>(9), bias + step.tail<6>()}},
        preintegrated);
  };
  const auto by_preintegrated = [&](const Vector9d& step) {
    Preintegration changed = preintegrated.WithBias(TypicalBias());
    changed.rotation *= RotationOf(step.head<3>());
    changed.velocity += step.segment<3>(3);
    changed.position += step.tail<3>();
    return change_after(start, changed);
  };
  EXPECT_LT((NumericJacobian<18, 18>(by_estimate) - at.by_estimate).norm(), 1e-6);
  EXPECT_LT((NumericJacobian<18, 9>(by_preintegrated) - at.by_preintegrated).norm(), 1e-6);
}

TEST(InertialFilter, LearnsTheBiasesAndThenCarriesThePose) {
  const ImuStream stream = StreamOf(Tumbling, 12, TypicalBias() / 5);
  const auto truth = [](double t) { return TypicalImuExtrinsics() * Tumbling(t).Inverse(); };
  InertialFilter filter(TypicalImuExtrinsics(), truth(0), StateOn(Tumbling, 0));
  const Matrix6d seen = 1e7 * Matrix6d::Identity();
  for (int i = 1; i <= 240; ++i) {
    filter.Propagate(
        stream.Integrate(FromSeconds((i - 1) / 20.0), FromSeconds(i / 20.0), filter.state().bias));
    if (i > 200) continue;
    const PoseMeasurement prior = filter.Prediction(2);
    const Vector6d surprise = (truth(i / 20.0) * prior.camera_from_world.Inverse()).ToStep();
    filter.Correct(
        prior, 1,
        prior.camera_from_world.Stepped((seen + prior.information).inverse() * seen * surprise),
        seen);
  }
  EXPECT_LT(Distance(filter.CameraFromWorld(), truth(12)), 0.01);
  EXPECT_LT((filter.state().bias - TypicalBias() / 5).head<3>().norm(), 2e-4);
  EXPECT_FALSE(filter.Prediction(2).Allows(truth(10)));
}

std::optional<InertialStart> StartOn(const Path& path, double seconds, double units_per_metre,
                                     bool knows_scale) {
  Random random;
  std::vector<StampedPose> poses;
  for (int i = 0; i <= 10 * seconds; ++i) {
    const Pose seen =
        path(i / 10.0) * TypicalImuExtrinsics().Inverse() * random.NextPose(0.001, 0.0003);
    poses.push_back({FromSeconds(i / 10.0), seen.Scaled(units_per_metre)});
  }
  return StartUp(poses, StreamOf(path, seconds, TypicalBias()), TypicalImuExtrinsics(),
                 knows_scale);
}

TEST(StartUp, FindsScaleGravityAndVelocityInMotion) {
  const InertialStart start = StartOn(Tumbling, 3, 7, false).value();
  EXPECT_NEAR(7 * start.metres_per_unit, 1, 0.01);
  EXPECT_LT((start.state.velocity - StateOn(Tumbling, 3).velocity).norm(), 0.02);
  EXPECT_LT((start.state.gravity - StateOn(Tumbling, 3).gravity).norm(), 0.1);
  EXPECT_LT((start.state.bias - TypicalBias()).head<3>().norm(), 0.001);
}

TEST(StartUp, NeedsNoMotionUnlessItMustFindTheScale) {
  const Path resting = [](double) { return Cruising(0); };
  const InertialStart start = StartOn(resting, 0.5, 1, true).value();
  EXPECT_LT(start.state.velocity.norm(), 0.02);
  EXPECT_LT((start.state.gravity - StateOn(resting, 0).gravity).norm(), 0.2);
  EXPECT_FALSE(StartOn(resting, 4, 1, false));
  EXPECT_FALSE(StartOn(Cruising, 4, 1, false));
}

ImuAudit Audit(const Path& path, const std::function<void(ImuSample&)>& spoil) {
  ImuStream stream({});
  ImuAudit audit;
  Random random;
  for (int i = -200; i <= 1400; ++i) {
    ImuSample sample = ImuSampleOn(path, i / 200.0, TypicalBias());
    spoil(sample);
    stream.Add(sample);
  }
  for (int i = 0; i < 60; ++i) {
    const Eigen::Vector3d turn =
        (path(i / 10.0).Inverse() * path((i + 1) / 10.0)).ToStep().tail<3>();
    audit.Add(FromSeconds(i / 10.0), FromSeconds((i + 1) / 10.0), turn + random.Vector(2e-4),
              stream);
  }
  return audit;
}

TEST(ImuAudit, PassesASoundImuOnceTheTurnsTell) {
  EXPECT_TRUE(Audit(Tumbling, [](ImuSample&) {}).HasPassed());
  const ImuAudit steady = Audit(Cruising, [](ImuSample&) {});
  EXPECT_FALSE(steady.HasPassed());
  EXPECT_EQ(steady.fault(), "");
  const Path jolted = [](double t) {
    return Cruising(t) * Pose{RotationOf({0, 0.05 * std::tanh(20 * (t - 0.55)), 0})};
  };
  const auto measure_none = [](ImuSample& sample) {
    sample.angular_velocity = 1e-7 * (sample.angular_velocity - TypicalBias().head<3>());
  };
  EXPECT_EQ(Audit(jolted, measure_none).fault(), "");
}

TEST(ImuAudit, NamesAnotherClockUnitOrExtrinsics) {
  const auto fault = [](const auto& spoil) { return Audit(Tumbling, spoil).fault(); };
  EXPECT_THAT(fault([](ImuSample& s) { s.time += FromSeconds(0.25); }), HasSubstr("Add -0.25"));
  EXPECT_THAT(fault([](ImuSample& s) { s.time -= FromSeconds(0.02); }),
              HasSubstr("0.020 s behind"));
  EXPECT_THAT(fault([](ImuSample& s) { s.angular_velocity *= 180 / std::numbers::pi; }),
              HasSubstr("degrees a second"));
  EXPECT_THAT(fault([](ImuSample& s) {
                s.angular_velocity = TypicalImuExtrinsics().rotation * s.angular_velocity;
              }),
              HasSubstr("mount"));
}

}  // namespace
}  // namespace stillmap::test
