#include "stillmap/eval/score.h"

#include <cmath>

#include "support/checks.h"
#include "support/random.h"

namespace stillmap::test {
namespace {

// 100 poses at 10 Hz.
Trajectory Spiral() {
  Trajectory trajectory;
  for (int i = 0; i < 100; ++i) {
    Vector6d step;
    step << std::cos(0.1 * i), std::sin(0.1 * i), 0.01 * i, 0, 0.01 * i, 0;
    trajectory.poses.push_back({FromSeconds(1000 + 0.1 * i), Pose::FromStep(step)});
  }
  return trajectory;
}

// Along x, `metres` a pose.
Trajectory Line(int count, double metres) {
  Trajectory line;
  for (int i = 0; i < count; ++i) {
    line.poses.push_back(
        {FromSeconds(0.1 * i), {.translation = Eigen::Vector3d(metres * i, 0, 0)}});
  }
  return line;
}

TEST(Score, AlignmentRemovesWhatItShouldAndNoMore) {
  const Pose offset = Random().NextPose(5, 1.5);
  Trajectory moved = Spiral();
  for (StampedPose& pose : moved.poses) pose.world_from_sensor = offset * pose.world_from_sensor;
  Trajectory scaled = moved;
  for (StampedPose& pose : scaled.poses) pose.world_from_sensor.translation *= 0.5;

  const Score rigid = ScoreTrajectory(Spiral(), moved, {}, {});
  EXPECT_LT(rigid.absolute.metres.max + rigid.absolute.degrees.max, 1e-9);
  EXPECT_THAT(rigid.warnings, testing::IsEmpty());
  EXPECT_GT(ScoreTrajectory(Spiral(), moved, {}, {AlignmentKind::kNone}).absolute.metres.rmse, 1);
  EXPECT_GT(ScoreTrajectory(Spiral(), scaled, {}, {}).absolute.metres.rmse, 0.4);
  const Score similar = ScoreTrajectory(Spiral(), scaled, {}, {AlignmentKind::kSim3});
  EXPECT_LT(similar.absolute.metres.max, 1e-9);
  EXPECT_NEAR(similar.alignment.scale, 2, 1e-9);
}

TEST(Score, MeasuresATwoPercentErrorInEveryUnit) {
  const Score score = ScoreTrajectory(Line(4000, 0.25), Line(4000, 0.255), {}, {});
  EXPECT_NEAR(score.per_frame.value().metres.rmse, 0.005, 1e-9);
  EXPECT_NEAR(score.per_second.value().metres.rmse, 0.05, 1e-4);
  EXPECT_NEAR(score.per_metre.value().metres.rmse, 0.02, 1e-9);
  EXPECT_NEAR(score.drift.value().percent, 2, 0.005);
  EXPECT_THAT(score.warnings, testing::ElementsAre(testing::HasSubstr("degenerate")));
}

TEST(Score, ScoresAMotionlessEstimate) {
  const Score score = ScoreTrajectory(Line(3, 1), Line(3, 0), {}, {AlignmentKind::kSim3});
  EXPECT_NEAR(score.absolute.metres.rmse, std::sqrt(2.0 / 3), 1e-12);
  EXPECT_FALSE(score.drift);
}

TEST(Score, WarnsOfAnotherSensorFrame) {
  Trajectory turned = Spiral();
  const Pose marker_from_camera = Pose::FromStep(2 * Vector6d::Unit(3));
  for (StampedPose& pose : turned.poses) {
    pose.world_from_sensor = pose.world_from_sensor * marker_from_camera;
  }
  EXPECT_THAT(ScoreTrajectory(Spiral(), turned, {}, {}).warnings,
              testing::ElementsAre(testing::HasSubstr("axes")));
}

TEST(Score, CountsGapsInTheMiddleAndAtTheEnd) {
  Trajectory partial = Spiral();
  partial.poses.resize(90);
  partial.poses.erase(partial.poses.begin() + 30, partial.poses.begin() + 60);
  partial.poses[5].world_from_sensor.translation.x() += 1;
  const Score score = ScoreTrajectory(Spiral(), partial, {}, {});
  EXPECT_NEAR(score.tracking_rate, 0.6, 1e-6);
  EXPECT_NEAR(score.Atr(), score.absolute.metres.rmse / 0.6, 1e-6);
  EXPECT_EQ(score.matched, 60);
}

TEST(Score, TellsASlowerRateFromAFewStrayPoses) {
  const auto rate_with_every = [](int step) {
    Trajectory sparse;
    for (int i = 1; i < 100; i += step) sparse.poses.push_back(Spiral().poses[i]);
    return ScoreTrajectory(Spiral(), sparse, {}, {}).tracking_rate;
  };
  EXPECT_NEAR(rate_with_every(3), 0.99, 1e-6);
  EXPECT_LT(rate_with_every(49), 0.3);
}

TEST(Score, CountsOnlyTrackedFramesOfTheLargestMap) {
  std::vector<FrameStatus> frames;
  for (int i = 0; i < 100; ++i) {
    const TrackingState state = i >= 90 ? TrackingState::kPredicted : TrackingState::kTracked;
    frames.push_back({Spiral().poses[i].time, state, i < 20 ? 0 : 1});
  }
  EXPECT_DOUBLE_EQ(ScoreTrajectory(Spiral(), Spiral(), frames, {}).tracking_rate, 0.7);

  frames.resize(50);
  const Score foreign = ScoreTrajectory(Spiral(), Spiral(), frames, {});
  EXPECT_FALSE(foreign.tracking_rate_from_frames);
  EXPECT_THAT(foreign.warnings, testing::ElementsAre(testing::HasSubstr("frames.csv")));
}

TEST(Score, ProposesTheOffsetBetweenClocks) {
  EXPECT_THAT([] { ScoreTrajectory(Spiral(), Line(100, 1), {}, {}); },
              RefusesWith("--time-offset 1000.000000"));
  const ScoreOptions options{.time_offset = FromSeconds(1000)};
  EXPECT_EQ(ScoreTrajectory(Spiral(), Line(100, 1), {}, options).matched, 100);
  EXPECT_THAT([] { ScoreTrajectory(Spiral(), Spiral(), {}, {.time_offset = FromSeconds(0.05)}); },
              RefusesWith("--max-time-difference"));
}

TEST(Score, PairsNumberedPosesWithTimedOnesByRow) {
  Trajectory numbered = Line(100, 1);
  numbered.has_clock = false;
  EXPECT_EQ(ScoreTrajectory(Spiral(), numbered, {}, {}).matched, 100);
  numbered.poses.pop_back();
  EXPECT_THAT([&] { ScoreTrajectory(Spiral(), numbered, {}, {}); }, RefusesWith("99 without"));
}

TEST(Score, AJumpSlipsForOneSecondIfItExceedsTheAllowance) {
  // At 1 m/s the allowance is 0.35 m, and 0.1745 radians.
  const auto slips_after = [](const Pose& jump) {
    Trajectory estimate = Line(100, 0.1);
    const Pose at = estimate.poses[50].world_from_sensor;
    for (StampedPose& pose : std::span(estimate.poses).subspan(50)) {
      pose.world_from_sensor = at * jump * at.Inverse() * pose.world_from_sensor;
    }
    return ScoreTrajectory(Line(100, 0.1), estimate, {}, {AlignmentKind::kNone}).slips;
  };
  EXPECT_EQ(slips_after(Pose::FromStep(0.34 * Vector6d::Unit(1))), 0);
  EXPECT_EQ(slips_after(Pose::FromStep(0.36 * Vector6d::Unit(1))), 10);
  EXPECT_EQ(slips_after(Pose::FromStep(0.17 * Vector6d::Unit(3))), 0);
  EXPECT_EQ(slips_after(Pose::FromStep(0.18 * Vector6d::Unit(3))), 10);
}

}  // namespace
}  // namespace stillmap::test
