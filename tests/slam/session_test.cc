#include "stillmap/slam/session.h"

#include "support/checks.h"

namespace stillmap::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

// A kind of sensor that the product does not have. It reports its own steps, and knows home
// when the wheels' first encoder reads 1, as if a switch on a dock had been pressed.
class DockFrontend final : public Frontend {
 public:
  explicit DockFrontend(const FrontendContext& context)
      : sensor_(context.sensor), log_(context.log) {}

  void Assist(const Message& message) override {
    samples.push_back(std::get<ImuSample>(message.content));
  }

  bool Preprocess(const Message& message, const Map& /*map*/) override {
    now_ = std::get<Odometry>(message.content);
    return true;
  }
  bool Track(const Map& /*map*/) override { return keyframe_ >= 0; }
  bool Recover(Map& map) override {
    keyframe_ = map.graph.AddKeyframe({.map_id = map.graph.AddMapId(), .time = now_.time});
    start_from_keyframe_ = now_.start_from_body;
    return false;
  }
  std::optional<KeyframeId> UpdateMap(Map& map) override {
    const Pose new_from_old = now_.start_from_body.Inverse() * start_from_keyframe_;
    const KeyframeId added =
        map.graph.AddKeyframe({.map_id = map.graph.keyframe(keyframe_).map_id,
                               .time = now_.time,
                               .shot = {new_from_old * map.graph.PoseOf(keyframe_)}});
    map.graph.AddLink({keyframe_, added, new_from_old});
    keyframe_ = added;
    start_from_keyframe_ = now_.start_from_body;
    return std::nullopt;
  }
  std::optional<LoopConstraint> RecognisePlace(const Map& /*map*/) override {
    if (now_.wheel_angles.x() != 1) return std::nullopt;
    return LoopConstraint{keyframe_, {0, keyframe_, Pose(), 1e6 * Matrix6d::Identity()}};
  }
  FrameResult Conclude(Map& map, const std::optional<Closure>& /*closure*/) override {
    FrameResult result{
        .status = {now_.time, TrackingState::kTracked, map.graph.keyframe(keyframe_).map_id},
        .tie = {now_.time, keyframe_, {}}};
    log_.GivePose(sensor_, map.graph.PoseOf(keyframe_).Inverse(), Matrix6d::Zero(), true, result);
    return result;
  }

  std::vector<ImuSample> samples;

 private:
  const Sensor& sensor_;
  RunLog& log_;
  Odometry now_;
  KeyframeId keyframe_ = -1;
  Pose start_from_keyframe_;
};

struct DockSession : Session {
  explicit DockSession(Rig rig = {}, const SessionOptions& options = {}) : Session(options) {
    rig.sensors.emplace("dock", Sensor());
    SetSensors(rig, {{"dock", [](const FrontendContext& context) {
                        return std::make_unique<DockFrontend>(context);
                      }}});
  }
};

// Five metres out and back, on wheels that take the way back for a tenth too short.
void DriveOutAndBack(Session& session, bool docks) {
  for (int i = 0; i <= 10; ++i) {
    const double x = i <= 5 ? i : 5 - 0.9 * (i - 5);
    const Odometry odometry{.time = FromSeconds(i),
                            .start_from_body = {.translation = {x, 0, 0}},
                            .wheel_angles = {docks && i == 10 ? 1. : 0., 0, 0}};
    session.Add({"dock", odometry.time, odometry});
  }
}

TEST(Session, ANewKindOfSensorGetsLoopClosureAndResults) {
  const auto run = [](bool docks) {
    DockSession session;
    DriveOutAndBack(session, docks);
    return session.Finish();
  };
  EXPECT_NEAR(run(false).trajectory.poses.at(10).world_from_sensor.translation.x(), 0.5, 1e-9);

  const SlamResult result = run(true);
  EXPECT_EQ(result.Count(Closure::Kind::kLoop), 1);
  EXPECT_EQ(result.keyframes, 11);
  // The error is shared evenly among the ten steps, also in poses that were given out before.
  EXPECT_NEAR(result.trajectory.poses.at(10).world_from_sensor.translation.x(), 0, 1e-3);
  EXPECT_NEAR(result.trajectory.poses.at(5).world_from_sensor.translation.x(), 4.75, 1e-3);
  EXPECT_NEAR(result.live_trajectory.poses.at(5).world_from_sensor.translation.x(), 5, 1e-9);
}

TEST(Session, ANewKindOfSensorHasItsMapSavedAlongTheWay) {
  DockSession session;
  std::vector<std::size_t> sizes;
  session.SaveWith([&](const Map& map, const std::string& /*objection*/) {
    sizes.push_back(map.graph.keyframes().size());
  });
  DriveOutAndBack(session, true);
  session.FinishAndSave();
  ASSERT_GE(sizes.size(), 2);
  EXPECT_LT(sizes.front(), 11);
  EXPECT_EQ(sizes.back(), 11);
}

TEST(Session, ASensorsPosesBecomeThoseOfTheBaseOnTheRigsClock) {
  // The sensor is 0.5 m ahead of the main one, which is 1 m above the base.
  const Rig rig{{{"dock", Sensor{{.translation = {0.5, 0, 0}}, {}, FromSeconds(0.25)}}},
                Base{{.translation = {0, 0, -1}}}};
  DockSession session(rig);
  DriveOutAndBack(session, false);
  const SlamResult result = session.Finish();
  const StampedPose& base = result.base_trajectory.poses.at(5);
  EXPECT_EQ(base.time, FromSeconds(5.25));
  EXPECT_TRUE(base.world_from_sensor.translation.isApprox(Eigen::Vector3d(4.5, 0, -1)));
  for (const Trajectory& of_main_sensor : {result.trajectory, result.live_trajectory}) {
    EXPECT_TRUE(of_main_sensor.poses.at(5).world_from_sensor.translation.isApprox(
        Eigen::Vector3d(4.5, 0, 0)));
  }
  EXPECT_THAT([&] { session.Add({"sonar", {}, Odometry()}); }, RefusesWith("no sensor \"sonar\""));
}

TEST(Session, GivesEveryFrontEndForcesInMetresPerSecondSquaredOnTheRigsClock) {
  for (const double at_rest : {1.0, 9.80665}) {
    Rig rig;
    rig.PlaceImu({}, {}, FromSeconds(0.25));
    DockSession session(rig);
    session.Add({kImuId, FromSeconds(1),
                 ImuSample{.time = FromSeconds(1), .specific_force = {0, 0, at_rest}}});
    const ImuSample& taken = session.Find<DockFrontend>()->samples.at(0);
    EXPECT_EQ(taken.time, FromSeconds(1.25));
    EXPECT_NEAR(taken.specific_force.z(), 9.80665, 1e-9);
    EXPECT_EQ(session.TakeWarnings().size(), at_rest == 1 ? 1 : 0);
  }
}

TEST(Session, RefusesTimeThatGoesBackUnlessItMayRestart) {
  DockSession strict;
  DriveOutAndBack(strict, false);
  EXPECT_THAT([&] { DriveOutAndBack(strict, false); }, RefusesWith("does not come after"));

  DockSession live({}, {.may_restart = true});
  DriveOutAndBack(live, false);
  DriveOutAndBack(live, false);
  EXPECT_THAT(live.TakeWarnings(), ElementsAre(HasSubstr("time went back")));
  EXPECT_EQ(live.map().graph.MapIds().size(), 2);
}

}  // namespace
}  // namespace stillmap::test
