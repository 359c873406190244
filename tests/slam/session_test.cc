#include "stillmap/slam/session.h"

#include "support/checks.h"
#include "support/test_session.h"

namespace stillmap::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

// A kind of sensor that the product does not have. It follows a robot's odometry, and knows home
// when the wheels' first encoder reads 1, as if a switch on a dock had been pressed.
class DockFrontend final : public Frontend {
 public:
  bool Tracks(const Message& message) const override {
    return std::holds_alternative<Odometry>(message.content);
  }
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
    return {.status = {now_.time, TrackingState::kTracked, map.graph.keyframe(keyframe_).map_id},
            .world_from_sensor = map.graph.PoseOf(keyframe_).Inverse(),
            .tie = {now_.time, keyframe_, {}}};
  }

  std::vector<ImuSample> samples;

 private:
  Odometry now_;
  KeyframeId keyframe_ = -1;
  Pose start_from_keyframe_;
};

std::unique_ptr<Frontend> MakeDockFrontend(const FrontendContext& /*context*/) {
  return std::make_unique<DockFrontend>();
}

// Five metres out and back, on wheels that take the way back for a tenth too short.
void DriveOutAndBack(Session& session, bool docks) {
  for (int i = 0; i <= 10; ++i) {
    const double x = i <= 5 ? i : 5 - 0.9 * (i - 5);
    const Odometry odometry{.time = FromSeconds(i),
                            .start_from_body = {.translation = {x, 0, 0}},
                            .wheel_angles = {docks && i == 10 ? 1. : 0., 0, 0}};
    session.Add({{}, odometry.time, odometry});
  }
}

TEST(Session, ANewKindOfSensorGetsLoopClosureAndResults) {
  const auto run = [](bool docks) {
    TestSession session({}, MakeDockFrontend);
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
  TestSession session({}, MakeDockFrontend);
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

TEST(Session, GivesEveryFrontEndForcesInMetresPerSecondSquaredOnTheRigsClock) {
  for (const double at_rest : {1.0, 9.80665}) {
    TestSession session({.imu = Imu{{}, {}, FromSeconds(0.25)}}, MakeDockFrontend);
    session.Feed(ImuSample{.time = FromSeconds(1), .specific_force = {0, 0, at_rest}});
    const ImuSample& taken = session.Find<DockFrontend>()->samples.at(0);
    EXPECT_EQ(taken.time, FromSeconds(1.25));
    EXPECT_NEAR(taken.specific_force.z(), 9.80665, 1e-9);
    EXPECT_EQ(session.TakeWarnings().size(), at_rest == 1 ? 1 : 0);
  }
}

TEST(Session, RefusesTimeThatGoesBackUnlessItMayRestart) {
  TestSession strict({}, MakeDockFrontend);
  DriveOutAndBack(strict, false);
  EXPECT_THAT([&] { DriveOutAndBack(strict, false); }, RefusesWith("does not come after"));

  TestSession live({}, MakeDockFrontend, {.may_restart = true});
  DriveOutAndBack(live, false);
  DriveOutAndBack(live, false);
  EXPECT_THAT(live.TakeWarnings(), ElementsAre(HasSubstr("time went back")));
  EXPECT_EQ(live.map().graph.MapIds().size(), 2);
}

}  // namespace
}  // namespace stillmap::test
