#include "stillmap/visual/camera_frontend.h"

#include <algorithm>

#include "support/checks.h"
#include "support/runs.h"

namespace stillmap::test {
namespace {

// The map's points in the space where a walker stood at first, as far as the last frame shows it.
int PointsOn(const Box& walker, const Scene& scene, const SlamResult& result) {
  const Camera& camera = scene.sensor.camera;
  const Pose last_from_first = scene.CameraFromCamera(ToSeconds(result.frames.back().time), 0);
  const Eigen::Array3d reach = walker.size.array() / 2 + Eigen::Array3d(0.05, -0.05, 0.05);
  return static_cast<int>(std::ranges::count_if(result.points, [&](const ColouredPoint& point) {
    const Eigen::Vector3d position = point.position.cast<double>();
    const auto pixel = camera.Project(last_from_first * position);
    return pixel && camera.Contains(*pixel, 10) &&
           ((scene.world_from_camera(0) * position - walker.centre(0)).array().abs() < reach).all();
  }));
}

TEST(CameraSlam, TracksAStillRoomInEveryMode) {
  for (const MotionMode mode : {MotionMode::kWeighted, MotionMode::kThreshold, MotionMode::kOff}) {
    const Outcome outcome = RunOn(MakeRoom(11), 45, {mode});
    EXPECT_EQ(outcome.tracked_share, 1);
    EXPECT_LT(outcome.error_metres, 0.005);
    EXPECT_NEAR(outcome.result.readout_seconds, 0, 0.003);
    EXPECT_GT(outcome.result.points.size(), 200);
  }
}

TEST(CameraSlam, StartsWellWhenPeopleFillTheFirstFrame) {
  for (const auto& [left_speed, right_speed] : {std::pair(-0.4, -0.4), {-0.3, 0.8}, {1.0, 0.5}}) {
    SCOPED_TRACE(testing::Message() << left_speed << " and " << right_speed << " m/s");
    Scene scene = MakeRoom(12);
    const Pose start = scene.world_from_camera(0);
    scene.boxes.push_back(Walker(start * Eigen::Vector3d(-0.35, 0.2, 1.5), 0, left_speed));
    scene.boxes.push_back(Walker(start * Eigen::Vector3d(0.3, 0.2, 1.6), 0, right_speed));
    GreyImage people;
    Render(scene, 0, &people);
    ASSERT_GT(std::ranges::count(people.pixels(), 1), 2 * people.size() / 3);

    const Outcome outcome = RunOn(scene, 60);
    EXPECT_EQ(outcome.tracked_share, 1);
    EXPECT_LT(outcome.rms_error_metres, 0.025);
    EXPECT_EQ(PointsOn(scene.boxes.back(), scene, outcome.result), 0);
  }
}

TEST(CameraSlam, GivesUpAMapThatWasBuiltOnAMover) {
  Scene scene = MakeRoom(20);
  scene.world_from_camera = [](double t) { return Pose::FromStep(0.1 * t * Vector6d::Unit(0)); };
  Box panel = Walker({0, 0, 0.8}, 0.1, -0.4);
  panel.size.x() = 1.1;
  scene.boxes.push_back(panel);

  const Outcome outcome = RunOn(scene, 120);
  EXPECT_EQ(outcome.result.frames.front().state, TrackingState::kLost);
  EXPECT_EQ(outcome.result.maps, 1);
  EXPECT_GT(outcome.tracked_share, 0.6);
  EXPECT_LT(outcome.error_metres, 0.02);
}

TEST(CameraSlam, ForgetsSomeoneWhoStoodStillAndThenLeft) {
  Scene scene = MakeRoom(13);
  scene.boxes.push_back(Walker({0, 0.3, 1.7}, 1.5, 0.7));
  ASSERT_GT(PointsOn(scene.boxes.back(), scene, RunOn(scene, 40).result), 30);

  const Outcome outcome = RunOn(scene, 120);
  EXPECT_EQ(PointsOn(scene.boxes.back(), scene, outcome.result), 0);
  EXPECT_EQ(outcome.tracked_share, 1);
  EXPECT_LT(outcome.error_metres, 0.01);
}

TEST(CameraSlam, LearnsARollingShutterAndAllowsForLateDepth) {
  Scene scene = MakeRoom(14);
  scene.readout_seconds = 0.028;
  scene.depth_delay_seconds = 0.015;
  scene.world_from_camera = [sway = scene.world_from_camera](double t) {
    return sway(t) * Pose::FromStep(0.4 * (1 - std::cos(3 * t)) * Vector6d::Unit(4));
  };
  const Outcome outcome = RunOn(scene, 70);
  EXPECT_NEAR(outcome.result.readout_seconds, 0.028, 0.003);
  EXPECT_EQ(outcome.tracked_share, 1);
  EXPECT_LT(outcome.error_metres, 0.015);
}

TEST(CameraSlam, GivesTheSameBitsWithAndWithoutItsThread) {
  Scene scene = MakeRoom(15);
  scene.boxes.push_back(Walker({-0.8, 0.3, 1.6}, 0, 0.8));
  const Trajectory alone = RunIn({.use_thread = false}, scene, 40).result.trajectory;
  const Trajectory threaded = RunIn({.use_thread = true}, scene, 40).result.trajectory;
  ASSERT_EQ(alone.Times(), threaded.Times());
  for (std::size_t i = 0; i < alone.poses.size(); ++i) {
    EXPECT_TRUE(alone.poses[i].world_from_sensor.ToStep() ==
                threaded.poses[i].world_from_sensor.ToStep());
  }
}

TEST(CameraSlam, PredictsThroughAShortBlackoutAndSaysSo) {
  const Outcome outcome = RunOn(MakeRoom(16), 45, {}, Blackout(20, 28));
  for (int i = 0; i < 45; ++i) {
    const bool dark = i >= 20 && i < 28;
    EXPECT_EQ(outcome.result.frames[i].state,
              dark ? TrackingState::kPredicted : TrackingState::kTracked)
        << i;
  }
  EXPECT_EQ(outcome.result.live_trajectory.poses.size(), 45);
  EXPECT_EQ(outcome.result.maps, 1);
  EXPECT_LT(outcome.error_metres, 0.005);
}

TEST(CameraSlam, DoesNotMistakeAnotherRoomOfTheSameShapeForItsMap) {
  Scene other = MakeRoom(21);
  other.seed = 22;
  const auto carry_off = [&](int i, Frame& frame) {
    if (i >= 10) frame = Render(other, i * kInterval);
  };
  for (const FrameStatus& frame : RunOn(MakeRoom(21), 75, {}, carry_off).result.frames) {
    const bool in_first_map = frame.state == TrackingState::kTracked && frame.map_id == 0;
    ASSERT_EQ(in_first_map, frame.time < FromSeconds(10 * kInterval)) << FormatTime(frame.time);
  }
}

TEST(CameraSlam, FindsAnOldKeyframeAgainAfterTurningInTheDark) {
  Scene scene = MakeRoom(23);
  scene.world_from_camera = [](double t) {
    return Pose::FromStep((t < 1.1 ? 0.8 * t : 0.03) * Vector6d::Unit(4));
  };
  const Outcome outcome = RunOn(scene, 45, {}, Blackout(30, 36));
  EXPECT_EQ(outcome.result.frames.back().state, TrackingState::kTracked);
  EXPECT_EQ(outcome.result.maps, 1);
  EXPECT_LT(outcome.error_metres, 0.01);
}

TEST(CameraSlam, WaitsForAFrameThatCanStartAMap) {
  const Outcome outcome = RunOn(MakeRoom(18), 10, {}, Blackout(0, 4));
  EXPECT_EQ(outcome.result.frames[3].state, TrackingState::kLost);
  EXPECT_EQ(outcome.result.trajectory.poses.size(), 6);
  EXPECT_EQ(outcome.result.maps, 1);
}

TEST(CameraSlam, DoesNotGrowWhileItSeesNothingNew) {
  Scene scene = MakeRoom(19);
  scene.world_from_camera = [](double) { return Pose(); };
  const auto slow_clock = [](int i, Frame& frame) {
    frame.time = frame.depth_time = FromSeconds(0.6 * i);
  };
  EXPECT_LE(RunOn(scene, 120, {}, slow_clock).result.keyframes, 10);
}

TEST(CameraSlam, RefusesFramesOfAnotherSizeOrOutOfOrder) {
  const Scene scene = MakeRoom();
  TestSession session(scene.rig(), CameraFrontendWith({}));
  Frame frame = Render(scene, 1);
  session.Track(frame);
  EXPECT_THAT([&] { session.Track(frame); }, RefusesWith("does not come after"));
  frame.time = FromSeconds(2);
  frame.depth.Resize(10, 10);
  EXPECT_THAT([&] { session.Track(frame); }, RefusesWith("is not 320x240"));
}

}  // namespace
}  // namespace stillmap::test
