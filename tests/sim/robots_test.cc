#include <fmt/core.h>

#include "fixtures.h"
#include "stillmap/sim/sensors/motion_sensors.h"
#include "stillmap/sim/simulation.h"

namespace stillmap::sim::test {
namespace {

Joints JointsOf(std::initializer_list<std::pair<Joint, double>> values) {
  Joints joints = Joints::Zero();
  for (const auto& [joint, value] : values) joints[joint] = value;
  return joints;
}

Experiment Waiting(const std::string& kind, const std::string& more = "") {
  const int height = kind.ends_with("drone") ? 1 : 0;
  return BareRoom(fmt::format(
      "duration: 12\nrobots: {{r: {{kind: {}, start: [0, 0, {}], drive: {{mode: hold}}}}{}}}", kind,
      height, more));
}

TEST(Dynamics, ASmallStepIsCriticallyDampedAtFourRadiansASecond) {
  Experiment experiment = Waiting("drone");
  Drive(experiment, Setpoint{JointsOf({{kX, 0.1}, {kZ, 1}})});
  for (const double t : {0.25, 0.5, 1., 2.}) {
    EXPECT_NEAR(experiment.logs[0].At(t).position[kX], 0.1 * (1 - (1 + 4 * t) * std::exp(-4 * t)),
                0.003);
  }
}

TEST(Dynamics, KeepsToTheLimitsOfItsJoints) {
  Experiment experiment = Waiting("drone");
  Drive(experiment,
        Setpoint{JointsOf(
            {{kX, 3}, {kY, -2}, {kZ, 2}, {kRoll, 1}, {kPitch, -1}, {kYaw, 3}, {kPan, 1}})});
  Joints fastest = Joints::Zero();
  for (const LogEntry& entry : experiment.logs[0].steps) {
    fastest = fastest.max(entry.state.velocity.abs());
    ASSERT_LE(entry.state.acceleration.head<3>().abs().maxCoeff(), 2);
    ASSERT_LE(entry.state.acceleration.abs().maxCoeff(), 3);
    ASSERT_LE(entry.state.position.segment<2>(kRoll).abs().maxCoeff(), Radians(25) + 1e-4);
  }
  EXPECT_NEAR(fastest[kX], 0.5, 1e-3);
  EXPECT_LE(fastest[kRoll], Radians(40));
  EXPECT_NEAR(fastest[kYaw], Radians(30), 1e-3);
  const Joints end =
      JointsOf({{kX, 3}, {kY, -2}, {kZ, 2}, {kRoll, kMaxTilt}, {kPitch, -kMaxTilt}, {kYaw, 3}});
  EXPECT_LT((experiment.logs[0].At(12).position - end).abs().maxCoeff(), 1e-4);
}

TEST(Dynamics, TheIntegralTermMakesUpTheLag) {
  const auto lag = [](double integral_gain) {
    Experiment experiment = Waiting("omni");
    experiment.scenario.robots[0].pid = {8, integral_gain, 0.1};
    Drive(experiment, Setpoint{{}, JointsOf({{kX, 0.2}})});
    return 0.2 * 8 - experiment.logs[0].At(8).position[kX];
  };
  EXPECT_NEAR(lag(0), 0.2 * 1.1 / 8, 1e-3);
  EXPECT_NEAR(lag(10), 0, 1e-3);
}

TEST(Dynamics, ADifferentialDriveArrivesWithoutSlidingSideways) {
  Experiment experiment = Waiting("differential");
  Drive(experiment, Setpoint{JointsOf({{kX, -1}, {kY, 1.5}, {kYaw, 1}})});
  for (const LogEntry& entry : experiment.logs[0].steps) {
    const JointState& s = entry.state;
    ASSERT_NEAR(s.velocity[kY] * std::cos(s.position[kYaw]),
                s.velocity[kX] * std::sin(s.position[kYaw]), 1e-12);
  }
  EXPECT_LT((experiment.logs[0].At(12).position - JointsOf({{kX, -1}, {kY, 1.5}, {kYaw, 1}}))
                .abs()
                .maxCoeff(),
            0.03);
}

TEST(Collisions, WallsRobotsAndPeopleStopARobot) {
  const Setpoint ahead{{}, JointsOf({{kX, 0.5}})};
  for (const char* kind : {"drone", "omni", "differential"}) {
    Experiment experiment = Waiting(kind);
    Prop pane("window");
    pane.Sheet({2, 0, 1.5F}, 6, 3, Glass());
    AddToWorld(pane, experiment);
    Drive(experiment, ahead);
    EXPECT_TRUE(experiment.logs[0].steps.back().is_touching);
    EXPECT_NEAR(experiment.logs[0].At(12).position[kX],
                2 - ShapeOf(experiment.scenario.robots[0].kind)[0].radius, 0.003);
  }

  Experiment pair = Waiting(
      "differential",
      ", other: {kind: differential, start: [2, 0, 0], start_yaw: 90 deg, drive: {mode: hold}}");
  Drive(pair, ahead);
  EXPECT_NEAR(pair.logs[0].At(12).position[kX], 1.5, 0.003);

  Experiment crowded = Waiting("differential");
  Mover& person = crowded.scene.movers.emplace_back();
  person.keys = {{0, {2, 0, 0}}};
  person.radius = 0.25F;
  person.height = 1.7F;
  Drive(crowded, ahead);
  EXPECT_NEAR(crowded.logs[0].At(12).position[kX], 1.5, 0.003);
}

TEST(Scripts, PassTheirWaypoints) {
  for (const auto& [mode, tolerance, halfway] :
       {std::tuple("waypoints", 0.03, 0.4), std::tuple("interpolate", 1e-9, 0.4),
        std::tuple("teleport", 1e-9, 0.)}) {
    Experiment experiment = BareRoom(fmt::format(R"(duration: 9
robots: {{r: {{drive: {{mode: {}, waypoints: [{{time: 0, position: [0, 0, 1]}},
  {{time: 4, position: [1, 0.5, 1.2], angles: [5 deg, 0, 40 deg]}}, {{time: 8, position: [2, 0, 1]}}]}}}}}})",
                                                 mode));
    Drive(experiment);
    const Joints second =
        JointsOf({{kX, 1}, {kY, 0.5}, {kZ, 1.2}, {kRoll, Radians(5)}, {kYaw, Radians(40)}});
    EXPECT_LT((experiment.logs[0].At(4).position - second).abs().maxCoeff(), tolerance) << mode;
    EXPECT_NEAR(experiment.logs[0].At(2).position[kX], halfway, 0.1) << mode;
  }
}

// Plain trapezoids, which know nothing of how the simulator moves its robots.
double DriftOverTenSeconds(const RobotLog& log, const SensorSpec& imu) {
  const auto pose_at = [&](double seconds) {
    return WorldFromSensor(log.At(seconds).position, imu);
  };
  Pose pose = pose_at(0);
  Eigen::Vector3d velocity = (pose_at(1e-5).translation - pose_at(-1e-5).translation) / 2e-5;
  const Eigen::Vector3d gravity(0, 0, -9.805);
  ImuSample last = MeasureImu(log, imu, Time(0));
  double worst = 0;
  for (std::size_t i = 1; i < SampleCount(imu.rate, 10, true); ++i) {
    const ImuSample next = MeasureImu(log, imu, SampleTime(imu.rate, i));
    const double dt = ToSeconds(next.time - last.time);
    const Eigen::Vector3d turn = dt * (last.angular_velocity + next.angular_velocity) / 2;
    const Eigen::Vector3d before = pose.rotation * last.specific_force + gravity;
    pose.rotation *= Eigen::AngleAxisd(turn.norm(), turn.normalized()).toRotationMatrix();
    const Eigen::Vector3d change =
        dt * (before + pose.rotation * next.specific_force + gravity) / 2;
    pose.translation += dt * (velocity + change / 2);
    velocity += change;
    last = next;
    worst = std::max(worst, (pose.translation - pose_at(ToSeconds(next.time)).translation).norm());
  }
  return worst;
}

TEST(Imu, IntegratesToThePathWithinACentimetreOverTenSeconds) {
  for (const char* kind : {"drone", "level_drone", "omni", "differential"}) {
    for (int seed = 1; seed <= 3; ++seed) {
      Experiment experiment = BareRoom(fmt::format(R"(duration: 10
seed: {}
robots: {{r: {{kind: {}, sensors: {{body: {{kind: imu}}, slower: {{kind: imu, rate: 200}},
  head: {{kind: imu, on_head: true, position: [0.1, -0.05, 0.2], angles: [5 deg, 15 deg, 90 deg]}}}}}}}})",
                                                   seed, kind));
      Drive(experiment);
      const RobotLog& log = experiment.logs[0];
      ASSERT_GT(log.At(5).velocity.abs().maxCoeff(), 0.2);
      for (const SensorSpec& imu : experiment.scenario.robots[0].sensors) {
        EXPECT_LT(DriftOverTenSeconds(log, imu), 0.01) << kind << " " << imu.name << " " << seed;
      }
    }
  }
}

TEST(Odometer, TheWheelsTellTheWayAndTheTurn) {
  Experiment experiment = Waiting("differential");
  Drive(experiment, Setpoint{{}, JointsOf({{kX, 0.3}, {kYaw, 0.25}})});
  const Odometry odometry =
      Odometer(RobotKind::kDifferential).Read(experiment.logs[0], FromSeconds(6));
  const double turn = 0.1 * (odometry.wheel_angles[1] - odometry.wheel_angles[0]) / 0.25;
  const double way = 0.1 * odometry.wheel_angles.sum() / 2;
  EXPECT_NEAR(turn, odometry.start_from_body.AngleRadians(), 1e-5);
  EXPECT_NEAR(way / turn * std::sin(turn), odometry.start_from_body.translation.x(), 0.005);
  EXPECT_LT((odometry.velocity - Eigen::Vector3d(0.3, 0, 0)).norm(), 1e-6);
}

TEST(Simulation, AControllerDrivesByItsSensorsAlone) {
  Simulation simulation(Parse(R"(world: {kind: hall, clutter: false}
robots: {base: {kind: differential, start: [6, -5, 0], drive: {mode: hold}, sensors: {
  camera: {kind: camera, size: [32, 24], rate: 10, position: [0, 0, 0.5]},
  imu: {kind: imu, rate: 100}, wheels: {kind: odometry}, scanner: {kind: lidar_2d, rate: 5, beams: 9, position: [0, 0, 0.3]}}}})"),
                        ".");
  simulation.SetMessageFilter([](Message& message) { return message.sensor != "wheels"; });
  Robot& robot = simulation.robot("base");
  std::map<std::string, int> counts;
  for (int tick = 0; tick < 120; ++tick) {
    for (const Message& message : robot.Advance(std::chrono::milliseconds(100))) {
      ++counts[message.sensor];
      if (const auto* images = std::get_if<Frame>(&message.content)) {
        robot.Command({{}, JointsOf({{kX, images->depth(16, 12) / 5000. - 1}})});
      }
    }
  }
  EXPECT_THAT(counts, testing::ElementsAre(std::pair("camera", 121), std::pair("imu", 1201),
                                           std::pair("scanner", 60)));
  EXPECT_THAT([&] { simulation.robot("other"); }, RefusesWith("no robot \"other\""));
  const Experiment run = std::move(simulation).Finish();
  EXPECT_EQ(run.scenario.duration, 12);
  // One metre from the wall, whose face is at 9.93 m.
  EXPECT_NEAR(run.logs[0].At(12).position[kX], 8.93, 0.01);
}

}  // namespace
}  // namespace stillmap::sim::test
