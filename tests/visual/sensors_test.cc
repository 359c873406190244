// The same scenes through every kind of rig.

#include <numbers>

#include "stillmap/map/map_reader.h"
#include "stillmap/map/map_writer.h"
#include "support/checks.h"
#include "support/imu_samples.h"
#include "support/random.h"
#include "support/runs.h"
#include "support/scratch_folder.h"

namespace stillmap::test {
namespace {

using enum CameraKind;

// The camera swings enough for an IMU to find the scale.
Scene RoomFor(CameraKind cameras, bool imu, int seed) {
  Scene scene = WithRig(MakeRoom(seed), cameras, imu);
  scene.world_from_camera = Tumbling;
  return scene;
}

class EveryRig : public testing::TestWithParam<std::tuple<CameraKind, bool>> {
 protected:
  static CameraKind cameras() { return std::get<0>(GetParam()); }
  static bool has_imu() { return std::get<1>(GetParam()); }
  static bool is_metric() { return cameras() != kMono || has_imu(); }
};

INSTANTIATE_TEST_SUITE_P(, EveryRig,
                         testing::Values(std::tuple(kRgbd, true), std::tuple(kStereo, false),
                                         std::tuple(kStereo, true), std::tuple(kMono, false),
                                         std::tuple(kMono, true)));

TEST_P(EveryRig, TracksPastAWalkerAndThroughABlackoutAndLocalisesInItsSavedMap) {
  Scene scene = RoomFor(cameras(), has_imu(), 51);
  scene.boxes.push_back(Walker({-3.2, 0.3, 1.9}, 0, 1.1));
  const Outcome outcome = RunOn(scene, 150, {}, Blackout(105, 130));
  EXPECT_EQ(outcome.result.maps, 1);
  EXPECT_GT(outcome.tracked_share, 0.75);
  // To a single camera, someone who walks along with it looks like something still and far away.
  EXPECT_LT(outcome.aligned_error_metres, cameras() == kMono ? 0.02 : 0.01);
  EXPECT_EQ(outcome.result.is_metric, is_metric());
  EXPECT_EQ(outcome.result.used_imu, has_imu());
  EXPECT_EQ(outcome.result.frames[128].state,
            has_imu() ? TrackingState::kPredicted : TrackingState::kLost);
  // The walker crosses the view in the third second.
  const auto most_moving = [&](int first) {
    return std::ranges::max(std::span(outcome.result.frames).subspan(first, 12), {},
                            &FrameStatus::moving_share)
        .moving_share;
  };
  EXPECT_GT(most_moving(80), 0.05);
  EXPECT_LT(most_moving(0), 0.02);
  if (is_metric()) {
    EXPECT_NEAR(outcome.metres_per_unit, 1, 0.015);
  }
  if (has_imu()) {
    const auto& [time, world_from_imu] = outcome.result.trajectory.poses.back();
    const Eigen::Vector3d down =
        (Tumbling(ToSeconds(time)) * TypicalImuExtrinsics()).rotation.row(1);
    EXPECT_LT((world_from_imu.rotation * down + Eigen::Vector3d::UnitZ()).norm(), 0.01);
  }

  const ScratchFolder folder;
  MapWriter(folder.path() / "map", scene.sensor.camera).Write(outcome.map);
  const Outcome later =
      RunIn({.localise_only = true}, scene, 40, {}, ReadMap(folder.path() / "map").map);
  ASSERT_GT(later.tracked_share, 0.9);
  const StampedPose& last = later.result.trajectory.poses.back();
  const auto then =
      std::ranges::find(outcome.result.trajectory.poses, last.time, &StampedPose::time);
  EXPECT_LT(Distance(last.world_from_sensor, then->world_from_sensor), 0.015);
}

class EveryInertialRig : public testing::TestWithParam<CameraKind> {};

INSTANTIATE_TEST_SUITE_P(, EveryInertialRig, testing::Values(kRgbd, kStereo, kMono));

TEST_P(EveryInertialRig, IsNotTakenInByAPanelThatFillsTheViewAndMovesAlong) {
  const Scene scene = RoomFor(GetParam(), true, 52);
  Scene held = scene;
  held.boxes = {StillBox({3, 3, 0.02}, {0, 0, 0.8})};
  held.boxes[0].fineness = 4;
  held.world_from_camera = [](double) { return Pose(); };
  const Frame panel = Render(held, 0);
  const Outcome outcome = RunOn(scene, 190, {}, [&](int i, Frame& frame) {
    if (i >= 130 && i < 175) {
      frame = {frame.time, frame.depth_time, panel.colour, panel.depth, panel.right};
    }
  });
  EXPECT_EQ(outcome.result.maps, 1);
  EXPECT_EQ(outcome.result.frames.back().state, TrackingState::kTracked);
  const std::vector<StampedPose>& live = outcome.result.live_trajectory.poses;
  const auto truth = [](const StampedPose& pose) {
    return Tumbling(ToSeconds(pose.time)) * TypicalImuExtrinsics();
  };
  const StampedPose& before = live[live.size() - 61];
  for (const StampedPose& pose : std::span(live).last(60)) {
    const Pose moved = before.world_from_sensor.Inverse() * pose.world_from_sensor;
    ASSERT_LT(Distance(moved, truth(before).Inverse() * truth(pose)), 0.05) << ToSeconds(pose.time);
  }
}

TEST(Odometry, CarriesTheTrackThroughABlackoutAndIsOutweighedByTheCamera) {
  const Scene scene = RoomFor(kRgbd, false, 51);
  Rig rig = scene.rig();
  rig.Place(kOdometryId, Pose());
  TestSession session(rig, CameraFrontendWith({}));
  const Alteration blackout = Blackout(20, 40);
  for (int i = 0; i < 50; ++i) {
    const double time = i * kInterval;
    Frame frame = Render(scene, time);
    blackout(i, frame);
    // It makes every move 3% too long.
    session.Feed(Odometry{.time = frame.time,
                          .start_from_body = scene.world_from_camera(time).Scaled(1.03),
                          .step_covariance = 1e-6 * Matrix6d::Identity()});
    const FrameResult result = session.Track(frame);
    const bool is_dark = i >= 20 && i < 40;
    ASSERT_EQ(result.status.state, is_dark ? TrackingState::kPredicted : TrackingState::kTracked)
        << i;
    const Pose truth = scene.world_from_camera(0).Inverse() * scene.world_from_camera(time);
    ASSERT_LT(Distance(result.world_from_sensor.value_or(Pose()), truth), is_dark ? 0.04 : 0.015)
        << i;
  }
  EXPECT_EQ(session.Finish().maps, 1);
}

TEST(Odometry, ThatDisagreesWithTheCameraIsNamedAndChangesNothing) {
  const Scene scene = RoomFor(kRgbd, false, 52);
  const Trajectory alone = RunOn(scene, 50, {}, Blackout(30, 36)).result.live_trajectory;
  // The odometry is the camera's own, but is misplaced, or makes every move thrice too long.
  for (const auto& [yaw, scale] : {std::pair(1.5, 1.0), {0.0, 3.0}}) {
    Rig rig = scene.rig();
    rig.Place(kOdometryId, Pose{RotationOf({0, yaw, 0})});
    TestSession session(rig, CameraFrontendWith({}));
    for (int i = 0; i < 50; ++i) {
      Frame frame = Render(scene, i * kInterval);
      Blackout(30, 36)(i, frame);
      session.Feed(Odometry{frame.time, scene.world_from_camera(i * kInterval).Scaled(scale)});
      session.Track(frame);
    }
    const SlamResult result = session.Finish();
    EXPECT_THAT(result.warnings, testing::Contains(testing::HasSubstr("odometry disagrees")));
    ASSERT_EQ(result.live_trajectory.Times(), alone.Times());
    EXPECT_EQ(result.live_trajectory.poses[35].world_from_sensor.translation,
              alone.poses[35].world_from_sensor.translation);
  }
}

TEST(Stereo, TracksThroughFisheyes) {
  Scene scene = MakeRoom(53);
  const Camera lens({100, 101, 161, 119, 0.02, -0.01, 0, 0, 0.003, -0.001, 0, 0, Lens::kFisheye},
                    320, 240);
  scene.sensor = {lens, 0, {{lens, {.translation = {-0.2, 0, 0}}}}};
  const Outcome outcome = RunOn(scene, 50);
  EXPECT_EQ(outcome.tracked_share, 1);
  EXPECT_LT(outcome.error_metres, 0.015);
}

TEST(Stereo, FindsThatACameraHasTurnedAgainstItsCalibration) {
  Scene scene = RoomFor(kStereo, false, 54);
  Rig stated = scene.rig();
  stated.main_camera().right->right_from_left.rotation = RotationOf({0, 0.0015, 0});
  const Outcome outcome = RunWith(stated, scene, 70);
  // Left alone, it would put the walls 3% off.
  EXPECT_NEAR(outcome.metres_per_unit, 1, 0.01);
}

TEST(Stereo, FindsAYawInTheFirstStepsOfAFastDriveAndNoneThatIsNotThere) {
  Scene scene = RoomFor(kStereo, false, 54);
  scene.world_from_camera = [](double time) { return Pose{.translation = {0, 0, 3 * time - 1}}; };
  for (const double yaw : {-0.01, 0., 0.01}) {
    Rig stated = scene.rig();
    Pose& extrinsics = stated.main_camera().right->right_from_left;
    extrinsics = Pose{RotationOf({0, -yaw, 0})} * extrinsics;
    const Outcome outcome = RunWith(stated, scene, 8);
    EXPECT_NEAR(outcome.result.pair_rotation_degrees.value().y(), 57.3 * yaw, 0.15);
    EXPECT_EQ(outcome.result.warnings.size(), yaw == 0 ? 0 : 1);
  }
}

TEST(Stereo, ReportsAPitchOrRollOfADegreeAndNoneThatIsNotThere) {
  const Scene scene = RoomFor(kStereo, false, 54);
  for (const Eigen::Vector3d& turn :
       {Eigen::Vector3d(0.0175, 0, 0), Eigen::Vector3d(0, 0, -0.0175), Eigen::Vector3d(0, 0, 0)}) {
    Rig stated = scene.rig();
    Pose& extrinsics = stated.main_camera().right->right_from_left;
    extrinsics = Pose{RotationOf(-turn)} * extrinsics;
    const Outcome outcome = RunWith(stated, scene, 15);
    EXPECT_EQ(outcome.tracked_share, 1);
    EXPECT_LT((outcome.result.pair_rotation_degrees.value() - 57.3 * turn).norm(), 0.1);
    EXPECT_EQ(outcome.result.warnings.size(), turn.isZero() ? 0 : 1);
  }
}

void AddDot(const Eigen::Vector2d& centre, ColourImage& image) {
  for (int i = 0; i < 36; ++i) {
    const int x = static_cast<int>(centre.x()) - 2 + i % 6;
    const int y = static_cast<int>(centre.y()) - 2 + i / 6;
    if (x < 0 || y < 0 || x >= image.width() || y >= image.height()) continue;
    const double light = 150 * std::exp(-(Eigen::Vector2d(x, y) - centre).squaredNorm() / 1.5);
    for (std::uint8_t& value : image(x, y)) {
      value = static_cast<std::uint8_t>(std::min(value + light, 255.0));
    }
  }
}

TEST(Stereo, IsNotHeldBackByAProjectorsDots) {
  const Scene scene = RoomFor(kStereo, false, 54);
  const Camera& camera = scene.sensor.camera;
  const double baseline = scene.sensor.right->right_from_left.translation.norm();
  // The projector sits at the left camera, so the right one sees each dot where it lands.
  const auto project = [&](int number, Frame& frame) {
    Random random;
    for (int dot = 0; dot < 900; ++dot) {
      const Eigen::Vector2d pixel(random.Uniform(0, camera.width()),
                                  random.Uniform(0, camera.height()));
      const double depth = TrueDepth(scene, number * kInterval, camera.RayOf(pixel));
      AddDot(pixel, frame.colour);
      AddDot(pixel - Eigen::Vector2d(camera.intrinsics().fx * baseline / depth, 0), frame.right);
    }
  };
  const Outcome outcome = RunOn(scene, 30, {}, project);
  EXPECT_EQ(outcome.tracked_share, 1);
  EXPECT_LT(outcome.error_metres, 0.025);
}

TEST(Mono, MakesNoMapWithoutParallax) {
  Scene standing = RoomFor(kMono, false, 55);
  standing.world_from_camera = [](double) { return Pose(); };
  standing.boxes.push_back(Walker({-0.4, 0.3, 1}, 0, 0.3));
  Scene turning = RoomFor(kMono, false, 55);
  turning.world_from_camera = [](double t) { return Pose{Tumbling(t).rotation}; };
  for (const Scene& scene : {standing, turning}) {
    EXPECT_TRUE(RunOn(scene, 45).map.graph.keyframes().empty());
  }
}

TEST(Mono, MergesMapsOfDifferentScales) {
  Scene scene = RoomFor(kMono, false, 56);
  scene.world_from_camera = [](double t) {
    return LookFrom(
        {0.5 * std::sin(2 * t), 0.15 * std::sin(3 * t), t < 1.2 ? 0 : 0.3 * std::cos(2 * t)},
        t < 1.2 ? 0 : std::clamp(4 - 0.9 * t, 0.0, 2.0));
  };
  EXPECT_EQ(RunOn(scene, 80, {}, Blackout(30, 40)).result.maps, 2);
  const Outcome outcome = RunOn(scene, 150, {}, Blackout(30, 40));
  EXPECT_EQ(outcome.result.Count(Closure::Kind::kMerge), 1);
  EXPECT_EQ(outcome.result.maps, 1);
  EXPECT_LT(outcome.aligned_error_metres, 0.015);
}

TEST(Mono, ClosesALoop) {
  Scene scene = RoomFor(kMono, false, 57);
  scene.world_from_camera = [](double t) {
    return LookFrom({1.2 * std::sin(t), 0, 1.2 * std::cos(t)}, t);
  };
  const Outcome outcome = RunOn(scene, 220);
  EXPECT_GE(outcome.result.Count(Closure::Kind::kLoop), 1);
  EXPECT_GT(outcome.tracked_share, 0.9);
  EXPECT_LT(outcome.aligned_error_metres, 0.01);
}

TEST(Mono, AMapWithoutScaleIsRefusedForStereo) {
  const Map map = RunOn(RoomFor(kMono, false, 58), 20).map;
  EXPECT_THAT(
      [&] { TestSession(RoomFor(kStereo, false, 58).rig(), CameraFrontendWith({}), {}, map); },
      RefusesWith("no scale"));
}

TEST(Inertial, AnImuOnAnotherClockIsNamedAndDoesNoHarm) {
  Scene scene = RoomFor(kStereo, true, 59);
  scene.imu_clock_offset_seconds = 0.06;
  const Outcome outcome = RunOn(scene, 100);
  EXPECT_THAT(outcome.result.warnings, testing::ElementsAre(testing::HasSubstr("Add -0.06")));
  EXPECT_FALSE(outcome.result.used_imu);
  EXPECT_EQ(outcome.tracked_share, 1);
  EXPECT_LT(outcome.aligned_error_metres, 0.005);
}

TEST(Recovery, PosesStaySoundThroughManyFalseStarts) {
  const Scene scene = MakeRoom(60);
  const std::array views = {Render(scene, 0), Render(MakeRoom(61), 1)};
  TestSession session(scene.rig(), CameraFrontendWith({}));
  for (int i = 0; i < 240; ++i) {
    Frame frame = views[i / 2 % 2];
    frame.time = frame.depth_time = FromSeconds(i * kInterval);
    const std::optional<Pose> pose = session.Track(frame).world_from_sensor;
    ASSERT_TRUE(pose.value_or(Pose()).rotation.isUnitary(1e-9)) << i;
  }
}

}  // namespace
}  // namespace stillmap::test
