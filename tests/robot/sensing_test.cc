#include "robot/fixtures.h"
#include "stillmap/robot/exploring/exploration.h"
#include "stillmap/robot/space/patches.h"

namespace stillmap::robot::test {
namespace {

struct Misses {
  double pan = 0;  // Root mean square.
  double stated_pan = 0;
  double yaw = 0;  // At the end.
  double position = 0;
};

// It stands for 2 s, and then drives a circle while the camera swings.
Misses ReckonACircle(DeadReckoning::Joint joint, bool has_gyroscopes) {
  constexpr double kSpeed = 0.5;
  constexpr double kTurnRate = 0.4;
  constexpr int kTicks = 2400;
  Random random(3);
  DeadReckoning dead_reckoning(joint);
  Misses misses;
  double yaw = 0;
  for (int tick = 0; tick <= kTicks; ++tick) {
    const Time time = tick * std::chrono::milliseconds(5);
    const double t = ToSeconds(time);
    const double moving = t > 2 ? 1 : 0;
    const double pan = 4 * std::sin(0.25 * t);
    yaw = moving * kTurnRate * (t - 2);
    if (tick % 4 == 0) {
      const double wheels = moving * (1 + random.Normal(0.02));
      dead_reckoning.AddOdometry({time,
                                  {},
                                  {wheels * kSpeed, 0, 0},
                                  {0, 0, 1.03 * wheels * kTurnRate},
                                  {},
                                  std::remainder(pan + random.Normal(0.0087), kFullTurn)});
      misses.pan += std::pow(dead_reckoning.latest().state.pan - pan, 2) * 4 / kTicks;
    }
    if (!has_gyroscopes) continue;
    dead_reckoning.AddBaseTurnRate(time, moving * kTurnRate + 0.008 + random.Normal(0.01));
    dead_reckoning.AddHeadTurnRate(
        time, moving * kTurnRate + std::cos(0.25 * t) - 0.005 + random.Normal(0.01));
  }
  const auto& [time, state, distance, variance] = dead_reckoning.latest();
  EXPECT_NEAR(distance, 10 * kSpeed, 0.03);
  const Vector3d position = kSpeed / kTurnRate * Vector3d(std::sin(yaw), 1 - std::cos(yaw), 0);
  return {std::sqrt(misses.pan), std::sqrt(variance), std::abs(state.yaw - yaw),
          (state.position - position).norm()};
}

TEST(DeadReckoning, MergesThePanAngleToAFractionOfTheEncodersNoiseAndKnowsHowWell) {
  const Misses merged = ReckonACircle(DeadReckoning::Joint::kMerged, true);
  const Misses unmerged = ReckonACircle(DeadReckoning::Joint::kUnmerged, true);
  EXPECT_NEAR(unmerged.pan, 0.0087, 0.001);
  EXPECT_EQ(unmerged.stated_pan, 0);
  EXPECT_LT(merged.pan, unmerged.pan / 3);
  EXPECT_NEAR(std::log2(merged.pan / merged.stated_pan), 0, 1.2);
}

TEST(DeadReckoning, TakesTheTurnFromTheGyroscopeOnceTheWheelsHaveShownItsBias) {
  const Misses misses = ReckonACircle(DeadReckoning::Joint::kMerged, true);
  EXPECT_LT(misses.yaw, 0.02);
  EXPECT_LT(misses.position, 0.04);
  EXPECT_GT(ReckonACircle(DeadReckoning::Joint::kMerged, false).yaw, 0.07);
}

TEST(DeadReckoning, DoesNotJumpWhenItFindsTheBiasAtALateFirstStop) {
  DeadReckoning dead_reckoning(DeadReckoning::Joint::kFixed);
  Random random;
  double yaw_at_stop = 0;
  for (int step = 0; step <= 62 * 50; ++step) {
    const Time time = FromSeconds(step / 50.0);
    const double speed = step < 60 * 50 ? 1 : 0;
    dead_reckoning.AddOdometry({time, {}, {speed, 0, 0}, {0, 0, 0.02 * speed}});
    dead_reckoning.AddBaseTurnRate(time, 0.004 + random.Normal(0.01));
    if (speed > 0) yaw_at_stop = dead_reckoning.latest().state.yaw;
  }
  EXPECT_NEAR(dead_reckoning.latest().state.yaw, yaw_at_stop, 0.005);
}

TEST(DeadReckoning, DoesNotTakeTheWheelsErrorOfScaleInALongTurnForABias) {
  DeadReckoning dead_reckoning(DeadReckoning::Joint::kFixed);
  for (int step = 0; step <= 500; ++step) {
    const Time time = FromSeconds(step / 50.0);
    dead_reckoning.AddOdometry({time, {}, {0, 0, 0}, {0, 0, 1.02}});
    dead_reckoning.AddBaseTurnRate(time, 1);
  }
  EXPECT_NEAR(dead_reckoning.latest().state.yaw, 10, 0.01);
}

// A scanner that drives along x through the first room.
class Scanning : public testing::Test {
 protected:
  void Scan(const Boxes& more) {
    Boxes boxes = TwoRooms();
    boxes.insert(boxes.end(), more.begin(), more.end());
    time_ += kControlPeriod;
    const Vector3d origin(-1.2 + 0.3 * ToSeconds(time_), 0.05, 0.25);
    std::vector<Vector3d> points;
    for (int beam = 0; beam < 360; ++beam) {
      const Vector3d direction =
          LevelPose({0, 0, 0}, (beam + 0.3) * kFullTurn / 360) * Vector3d::UnitX().eval();
      points.emplace_back(origin +
                          (Trace(boxes, origin, direction) + random_.Normal(0.01)) * direction);
    }
    sweeps_.Add({time_, origin, std::move(points)});
    tracker_.Update(time_, sweeps_.Intruders());
  }

  static Boxes LegsAt(double x, double y) {
    return {Block(x - 0.16, y - 0.05, x - 0.05, y + 0.05),
            Block(x + 0.05, y - 0.05, x + 0.16, y + 0.05)};
  }

  Random random_;
  Time time_{};
  Sweeps sweeps_;
  MoverTracker tracker_;
};

TEST_F(Scanning, FollowsAWalkerThroughAPause) {
  for (int i = 0; i <= 20; ++i) Scan(LegsAt(1, -1.2 + 0.1 * i));
  std::vector<TrackedMover> movers = tracker_.At(time_);
  ASSERT_EQ(movers.size(), 1);
  EXPECT_TRUE(movers[0].has_moved);
  EXPECT_LT((movers[0].position - Vector3d(1, 0.8, 0)).norm(), 0.2);
  EXPECT_LT((movers[0].velocity - Vector3d(0, 1, 0)).norm(), 0.2);
  EXPECT_FALSE(sweeps_.IsVacant({1, 0.8, 0}));
  EXPECT_TRUE(sweeps_.IsVacant({1, -0.6, 0}));

  for (int i = 0; i < 30; ++i) Scan(LegsAt(1, 0.8));
  movers = tracker_.At(time_);
  ASSERT_EQ(movers.size(), 1);
  EXPECT_LT(movers[0].velocity.norm(), 0.1);
  EXPECT_THAT(tracker_.At(time_ + std::chrono::seconds(1)), testing::IsEmpty());
}

TEST_F(Scanning, FindsAnArmThatWasLeftInTheAirButNotWhatHangsWhereNobodyWalks) {
  const Boxes hanging = {Block(0.6, -0.9, 0.7, -0.7, 0.9, 0.7), Block(0.6, 0.8, 0.7, 1, 0.9, 0.7)};
  const Boxes table = {Block(-0.3, -1.2, 0.1, -0.3, 0.5, 0.45)};
  Toy toy{ToyRobot()};
  for (const Boxes& more : {hanging, table}) {
    toy.boxes.insert(toy.boxes.end(), more.begin(), more.end());
  }
  toy.LookRoundFrom({-1, 0, 0});
  for (int i = 0; i < 5; ++i) Scan({});
  GhostHunter hunter;
  EXPECT_THAT(hunter.Find(toy.map, sweeps_, {}), testing::IsEmpty());
  hunter.NoteWay(std::array{TrackedMover{{0.4, -0.6, 0}, {1, 0, 0}, true}});
  const std::vector<Vector3d> ghosts = hunter.Find(toy.map, sweeps_, {});
  EXPECT_GE(ghosts.size(), 3);
  for (const Vector3d& ghost : ghosts) EXPECT_LT(hanging[0].exteriorDistance(ghost), 0.08);
}

TEST_F(Scanning, KeepsAParcelThatItSeesOverThoughSomeoneHasWalkedBeside) {
  Toy toy{ToyRobot()};
  toy.boxes.push_back(Block(0.6, -0.9, 0.85, -0.65, 0.19));
  toy.LookRoundFrom({-1, 0, 0});
  ASSERT_FALSE(SmallPatchesIn(toy.map.Plan()).empty());
  for (int i = 0; i < 5; ++i) Scan({});
  GhostHunter hunter;
  hunter.NoteWay(std::array{TrackedMover{{0.4, -0.6, 0}, {1, 0, 0}, true}});
  EXPECT_THAT(hunter.Find(toy.map, sweeps_, {}), testing::IsEmpty());
}

TEST_F(Scanning, TakesNoChairForAMoverThoughItsLegsSlipBetweenBeams) {
  Boxes legs;
  for (const double x : {0.9, 1.28}) {
    for (const double y : {-1.3, -0.92}) legs.push_back(Block(x, y, x + 0.03, y + 0.03));
  }
  for (int i = 0; i < 70; ++i) {
    Scan(legs);
    for (const TrackedMover& mover : tracker_.At(time_)) ASSERT_FALSE(mover.has_moved) << i;
    for (const auto& leg : legs) ASSERT_FALSE(sweeps_.IsVacant(leg.center())) << i;
  }
}

// It sees a patterned wall, and does not move.
class WallRobot final : public Robot {
 public:
  static Description Described() {
    return {.body = {},
            .camera_unit = {Camera({120, 120, 79.5, 59.5}, 160, 120), 1000},
            .camera = {"camera", {UprightFromOptical(), {0, 0, 0.7}}},
            .odometry = "wheels"};
  }

  void Command(const Setpoint& setpoint) override { command = setpoint; }
  std::vector<Message> Advance(Time duration) override {
    now_ += duration;
    Random random;
    std::array<std::uint8_t, 540> shades{};
    for (std::uint8_t& shade : shades) shade = random.Integer(0, 255);
    Frame frame{now_, now_, {160, 120}, {160, 120, 2000}};
    for (int i = 0; i < frame.colour.size(); ++i) {
      frame.colour[i].fill(shades[i % 160 / 6 + 27 * (i / 160 / 6)]);
    }
    std::vector<Message> messages = {{"wheels", now_, Odometry{now_, {}}}, {"camera", now_, frame}};
    std::erase_if(messages, [&](const Message& message) { return message.sensor == silent; });
    return messages;
  }

  std::string silent;
  Setpoint command;

 private:
  Time now_{};
};

TEST(Exploration, StopsTheRobotWithinHalfASecondOfSilenceAndGivesUpAfterAMinute) {
  for (const std::string sensor : {"wheels", "camera"}) {
    WallRobot robot;
    Exploration exploration(WallRobot::Described(), kMethods[0], {.use_thread = false});
    const auto run = [&](int steps, const std::string& silent) {
      robot.silent = silent;
      for (int i = 0; i < steps; ++i) exploration.Step(robot);
    };
    run(7, "");
    EXPECT_TRUE(robot.command.velocity.isZero());
    run(3, "");
    EXPECT_GT(robot.command.velocity[kYaw], 0.5);
    run(4, sensor);
    EXPECT_TRUE(robot.command.velocity.isZero());
    EXPECT_EQ(exploration.explorer().phase(), Phase::kWaiting);
    run(2, "");
    EXPECT_GT(robot.command.velocity[kYaw], 0.5);
    if (sensor != "camera") continue;
    run(605, sensor);
    EXPECT_EQ(exploration.explorer().phase(), Phase::kFailed);
    EXPECT_EQ(exploration.explorer().fault(), "camera was silent for a minute.");
  }
}

}  // namespace
}  // namespace stillmap::robot::test
