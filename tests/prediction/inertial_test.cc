#include <numbers>

#include "stillmap/prediction/imu_audit.h"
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
    SeenStep step = StepBetween({FromSeconds(i / 10.0), path(i / 10.0)},
                                {FromSeconds((i + 1) / 10.0), path((i + 1) / 10.0)}, {});
    step.turn += random.Vector(2e-4);
    step.move += random.Vector(5e-4);
    audit.Add(step, stream);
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

TEST(ImuAudit, FindsTheReadingThatUndoesEachWrongSign) {
  for (const Reading reading : AnswersTo(Question::kImuAxes)) {
    const ImuAudit audit =
        Audit(Tumbling, [&](ImuSample& s) { s = Readings().With(reading).Convert(s); });
    const bool is_sound = reading == Reading::kImuAsStated;
    EXPECT_EQ(audit.remedies(), is_sound ? std::vector<Reading>() : std::vector{reading});
    EXPECT_EQ(audit.fault().empty(), is_sound) << WordOf(reading);
    EXPECT_FALSE(audit.UnconfirmedUp());
  }
  const ImuAudit steady = Audit(Cruising, [](ImuSample& s) { s.specific_force *= -1; });
  EXPECT_EQ(steady.fault(), "");
  EXPECT_TRUE(steady.UnconfirmedUp());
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
              HasSubstr("extrinsics"));
}

}  // namespace
}  // namespace stillmap::test
