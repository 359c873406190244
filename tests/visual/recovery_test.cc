#include "stillmap/backend/loop_gate.h"
#include "support/checks.h"
#include "support/runs.h"

namespace stillmap::test {
namespace {

using Kind = Closure::Kind;

int CountOf(const Outcome& outcome, TrackingState state) {
  return static_cast<int>(std::ranges::count(outcome.result.frames, state, &FrameStatus::state));
}

Box Poster(const Eigen::Vector3d& centre, int pattern) {
  Box poster = StillBox({1.2, 1, 0.04}, centre);
  poster.pattern = pattern;
  poster.fineness = 2.5;
  return poster;
}

TEST(Recovery, RelocalisesAtOnceAfterMovingAndRollingInALongBlackout) {
  Scene scene = MakeRoom(17);
  scene.world_from_camera = [sway = scene.world_from_camera](double t) {
    return t < 1 ? sway(t)
                 : LookFrom({0.7, 0.1, 0.8}, -0.3) * Pose::FromStep(0.8 * Vector6d::Unit(5));
  };
  const Outcome outcome = RunOn(scene, 100, {}, Blackout(20, 90));
  EXPECT_EQ(outcome.result.frames[50].state, TrackingState::kLost);
  EXPECT_EQ(CountOf(outcome, TrackingState::kTracked), 30);
  EXPECT_EQ(outcome.result.Count(Kind::kRelocalisation), 1);
  EXPECT_EQ(outcome.result.maps, 1);
  EXPECT_LT(outcome.error_metres, 0.015);
}

TEST(Recovery, BeginsAMapInTheUnknownAndMergesItOnRecognition) {
  Scene scene = MakeRoom(24);
  scene.world_from_camera = [](double t) {
    return LookFrom({0, 0, 0}, t < 0.6 ? 0 : std::max(3.6 - 1.2 * t, 0.0));
  };
  const Outcome apart = RunOn(scene, 55, {}, Blackout(15, 25));
  EXPECT_EQ(apart.result.maps, 2);
  EXPECT_GT(apart.result.trajectory.poses.front().time, Time{}) << "the larger is given out";

  const Outcome outcome = RunOn(scene, 100, {}, Blackout(15, 25));
  EXPECT_EQ(outcome.result.Count(Kind::kMerge), 1);
  EXPECT_EQ(outcome.result.maps, 1);
  EXPECT_EQ(outcome.result.frames[50].map_id, 0);
  EXPECT_GT(outcome.tracked_share, 0.78);
  EXPECT_LT(outcome.error_metres, 0.03);
}

TEST(Recovery, DepthAloneTracksACornerWithoutTexture) {
  Scene scene = MakeRoom(25);
  scene.boxes = {StillBox({4, 2.4, 4}, {0, -0.2, 0}), Poster({-0.3, 0, 1.98}, 7)};
  scene.boxes[0].contrast = 0;
  scene.world_from_camera = [](double t) {
    return LookFrom({0.2 * std::sin(2 * t), 0, 0.1 * t * t}, std::min(0.7 * t, 0.9), 0.25);
  };
  const Outcome outcome = RunOn(scene, 80);
  EXPECT_LT(outcome.result.frames.back().inliers, 4);
  EXPECT_EQ(outcome.tracked_share, 1);
  EXPECT_LT(outcome.error_metres, 0.02);
}

TEST(Recovery, BridgesAFlatBlankWallAndCallsItPrediction) {
  Scene scene = MakeRoom(26);
  scene.boxes = {StillBox({20, 8, 2}, {0, 0, 0}), Poster({0, 0, 0.999 + 0.02}, 7),
                 Poster({3.1, 0, 0.999 + 0.02}, 8)};
  scene.boxes[0].contrast = 0;
  scene.world_from_camera = [](double t) { return LookFrom({t, 0, 0.1 * std::sin(3 * t)}, 0); };
  const Outcome outcome = RunOn(scene, 90);
  EXPECT_GT(CountOf(outcome, TrackingState::kPredicted), 15);
  EXPECT_EQ(CountOf(outcome, TrackingState::kLost), 0);
  EXPECT_EQ(outcome.result.frames.back().state, TrackingState::kTracked);
  EXPECT_EQ(outcome.result.maps, 1);
  EXPECT_LT(outcome.error_metres, 0.1);
  // The distance from the wall is measured throughout, though prediction would miss its swing.
  for (const auto& [time, pose] : outcome.result.live_trajectory.poses) {
    ASSERT_NEAR(pose.translation.z(), 0.1 * std::sin(3 * ToSeconds(time)), 0.02)
        << FormatTime(time);
  }
}

TEST(Recovery, TracksThroughAViewBeyondTheDepthRange) {
  Scene scene = MakeRoom(27);
  scene.world_from_camera = [](double t) {
    return LookFrom({-1.2 + 0.15 * t, 0, 0}, -1.57 + 0.9 * t);
  };
  int frames_without_depth = 0;
  const auto cut_range = [&](int, Frame& frame) {
    for (std::uint16_t& units : frame.depth.pixels()) units = units < 2.6 * 5000 ? units : 0;
    frames_without_depth +=
        std::ranges::count(frame.depth.pixels(), 0) > 0.98 * frame.depth.size() ? 1 : 0;
  };
  const Outcome outcome = RunOn(scene, 75, {}, cut_range);
  ASSERT_GT(frames_without_depth, 15);
  EXPECT_EQ(outcome.result.maps, 1);
  EXPECT_EQ(CountOf(outcome, TrackingState::kLost), 0);
  const auto& [time, last] = outcome.result.live_trajectory.poses.back();
  EXPECT_LT((last * scene.CameraFromCamera(ToSeconds(time), 0)).AngleRadians(), 0.03);
}

// A focal length that is 3.5% off makes a full turn come out some degrees wrong.
TEST(Loops, ClosingOneRemovesTheDriftAndGivesTheSameBitsOnAThread) {
  Scene truth = MakeRoom(28);
  truth.world_from_camera = [](double t) { return LookFrom({0, 0, 0}, 1.8 * t); };
  Scene believed = truth;
  believed.sensor.camera =
      Camera({271.2, 270.1, 158.3, 121.1, 0.04, -0.08, 0.001, -0.001}, 320, 240);
  const auto film = [&](int i, Frame& frame) { frame = Render(truth, i * kInterval); };
  const Outcome outcome = RunIn({.use_thread = false}, believed, 175, film);
  const auto angle_error = [&](const StampedPose& pose) {
    return (pose.world_from_sensor * truth.CameraFromCamera(ToSeconds(pose.time), 0))
        .AngleRadians();
  };
  ASSERT_GE(outcome.result.Count(Kind::kLoop), 1);
  EXPECT_GT(angle_error(outcome.result.live_trajectory.poses[80]), 0.014);
  EXPECT_LT(angle_error(outcome.result.trajectory.poses[80]), 0.007);
  EXPECT_LT(angle_error(outcome.result.live_trajectory.poses[115]), 0.007);
  EXPECT_EQ(outcome.tracked_share, 1);

  const Outcome threaded = RunIn({.use_thread = true}, believed, 175, film);
  EXPECT_TRUE(threaded.result.trajectory.poses.back().world_from_sensor.ToStep() ==
              outcome.result.trajectory.poses.back().world_from_sensor.ToStep());
}

TEST(LookAlikes, ARoomWithTheSameShapeAndTheSamePosterIsNotMerged) {
  Scene scene = MakeRoom(29);
  scene.boxes.push_back(Poster({0, 0, 1.8}, 7));
  Scene other = scene;
  const auto carry_off = [&](int i, Frame& frame) {
    if (i >= 15) frame = Render(other, i * kInterval);
    Blackout(15, 40)(i, frame);
  };
  ASSERT_EQ(RunOn(scene, 45, {}, carry_off).result.trajectory.poses.size(), 20);

  other.seed = 30;
  other.world_from_camera = [](double) { return LookFrom({0.5, 0, 0.1}, -0.2); };
  const Outcome outcome = RunOn(scene, 90, {}, carry_off);
  EXPECT_TRUE(outcome.result.closures.empty());
  EXPECT_EQ(outcome.result.maps, 2);
}

TEST(LookAlikes, RoomsThatAreTheSameInEveryPixelAreToldApartByTheWayBetween) {
  constexpr double kPeriod = 6;
  Scene scene = MakeRoom(31);
  scene.boxes.clear();
  for (int i = -1; i < 3; ++i) {
    scene.boxes.push_back(StillBox({kPeriod, 4, 0.1}, {kPeriod * i, 0, 1.05}));
    scene.boxes.back().pattern = 9;
    scene.boxes.back().fineness = 2.5;
  }
  scene.world_from_camera = [](double t) { return LookFrom({2.4 * t, 0, 0}, 0); };
  const Outcome outcome = RunOn(scene, 100);
  EXPECT_TRUE(outcome.result.closures.empty());
  EXPECT_EQ(outcome.tracked_share, 1);
  EXPECT_LT(outcome.error_metres, 0.05);
}

TEST(LookAlikes, AJumpThatNoCameraCouldMakeNeedsASecondViewToAgree) {
  Map map;
  map.graph.AddKeyframe({});
  map.graph.AddKeyframe({.shot = {LookFrom({9, 0, 0}, 0).Inverse()}});
  for (const double yaw : {0.0, 0.3, 2.0}) {
    map.graph.AddKeyframe({.map_id = 1, .shot = {LookFrom({0, 0, 0}, yaw).Inverse()}});
  }
  const TiedPose last{FromSeconds(1), 1, {}};
  const auto may_be_at = [&](KeyframeId twin, double seconds) {
    return LoopGate::AllowsRelocalisation(map, last, FromSeconds(seconds), twin,
                                          map.graph.PoseOf(2));
  };
  EXPECT_TRUE(may_be_at(1, 2));
  EXPECT_FALSE(may_be_at(0, 2));
  EXPECT_TRUE(may_be_at(0, 9));

  LoopGate gate;
  gate.NoteGap(last, {FromSeconds(2), 2, {}});
  const auto may_merge = [&](KeyframeId query, KeyframeId twin) {
    return gate.AllowsMerge(map, {query, {twin, query, map.graph.PoseOf(query)}});
  };
  EXPECT_TRUE(may_merge(2, 1));
  EXPECT_FALSE(may_merge(2, 0));
  EXPECT_FALSE(may_merge(3, 0));
  EXPECT_TRUE(may_merge(4, 0));
}

TEST(Revisits, LocalisingMovesNoStoredKeyframeAndBeginsNoMap) {
  Scene scene = MakeRoom(32);
  const Map stored = RunOn(scene, 30).map;
  const Pose world_from_first = scene.world_from_camera(0);
  scene.world_from_camera = [](double t) {
    return LookFrom({0.3, 0, 0.4}, std::abs(2.4 - 2 * t) - 0.2);
  };
  const Outcome outcome = RunIn({.localise_only = true}, scene, 75, {}, stored);
  EXPECT_EQ(outcome.result.frames.front().state, TrackingState::kLost);
  EXPECT_EQ(outcome.result.frames.back().state, TrackingState::kTracked)
      << "beyond the stored view";
  EXPECT_EQ(outcome.map.graph.MapIds().size(), 1);
  for (const auto& [time, pose] : outcome.result.live_trajectory.poses) {
    ASSERT_LT(Distance(world_from_first * pose, scene.world_from_camera(ToSeconds(time))), 0.05);
  }
  for (const auto& [id, keyframe] : stored.graph.keyframes()) {
    EXPECT_LT(Distance(outcome.map.graph.PoseOf(id), keyframe.shot.camera_from_world), 1e-12);
  }
}

TEST(Revisits, PassingOverTheSameViewsAddsFewKeyframes) {
  Scene scene = MakeRoom(33);
  scene.world_from_camera = [](double t) {
    return LookFrom({0.3 * std::sin(3 * t), 0, 0}, 0.6 * std::sin(3 * t));
  };
  const auto slow_clock = [](int i, Frame& frame) {
    frame.time = frame.depth_time = FromSeconds(0.1 * i);
  };
  EXPECT_LE(RunOn(scene, 380, {}, slow_clock).result.keyframes,
            1.4 * RunOn(scene, 63, {}, slow_clock).result.keyframes);
}

}  // namespace
}  // namespace stillmap::test
