#include "sim/fixtures.h"
#include "stillmap/sim/simulation.h"
#include "stillmap/trials/conduct.h"
#include "stillmap/trials/follow_trial.h"
#include "stillmap/trials/map_judge.h"
#include "stillmap/trials/noisy_robot.h"

namespace stillmap::trials {
namespace {

constexpr const char* kOmniAtTheOrigin =
    "duration: 4 s\nrobots: {r: {kind: omni, max_speed: 1, start: [0, 0, 0], drive: {mode: hold}, "
    "sensors: {wheels: {kind: odometry}, imu: {kind: imu}}}}";

Setpoint Forward(double speed) {
  Setpoint setpoint;
  setpoint.velocity[kX] = speed;
  return setpoint;
}

results::Conduct ConductAmong(const std::vector<sim::MotionKey>& walk, double speed,
                              double seconds = 4) {
  sim::Experiment experiment = sim::test::BareRoom(kOmniAtTheOrigin);
  experiment.scenario.duration = seconds;
  sim::Mover& person = experiment.scene.movers.emplace_back();
  person.keys = walk;
  person.radius = 0.25F;
  person.height = 1.8F;
  sim::test::Drive(experiment, Forward(speed));
  return ConductOf(experiment, 0);
}

TEST(Conduct, BlamesTheRobotForWhatItDrivesIntoAndNotForWhoWalksIntoIt) {
  const auto counts = [](const results::Conduct& conduct) {
    return std::pair(conduct.collisions, conduct.bumps);
  };
  const std::vector<sim::MotionKey> aside = {{0, {0, 2, 0}}};
  EXPECT_EQ(counts(ConductAmong(aside, 0.5)), std::pair(0, 0));
  EXPECT_EQ(counts(ConductAmong(aside, 1, 6)), std::pair(1, 0));
  EXPECT_EQ(counts(ConductAmong({{0, {1.5F, 0, 0}}}, 0.5)), std::pair(1, 0));
  EXPECT_EQ(counts(ConductAmong({{0, {2, 0, 0}}, {3, {0.2F, 0, 0}}}, 0)), std::pair(0, 1));
  EXPECT_EQ(counts(ConductAmong({{0, {-1, 0, 0}}, {2, {0.4F, 0, 0}}}, 0.2)), std::pair(0, 1));
  // It is thrown against the wall.
  EXPECT_EQ(counts(ConductAmong({{0, {0, -1, 0}}, {0.55, {0, 0.55F, 0}}}, 0)), std::pair(0, 2));
}

TEST(Conduct, HasTheWheelsRotationOfEquation23) {
  const results::Conduct conduct = ConductAmong({{0, {0, 2, 0}}}, 0.5);
  EXPECT_NEAR(conduct.distance, 2, 0.1);
  EXPECT_NEAR(conduct.wheel_radians / conduct.distance, std::sqrt(3) / 0.06, 0.05);
}

TEST(FollowJudge, TimesAMistakeAcrossAGapAndWantsTheRobotNearAtTheEnd) {
  const std::array<Eigen::Vector3d, 2> people = {{{2, 0, 0}, {2, 1, 0}}};
  FollowJudge judge;
  for (const char step : std::string_view("rrrww--wwwrrwrr")) {
    judge.Add({0, 0, 0}, step == '-' ? std::nullopt : std::optional(people[step == 'w']), people);
  }
  EXPECT_NEAR(judge.score().held_seconds, 0.7, 1e-9);
  EXPECT_NEAR(judge.score().wrong_seconds, 0.6, 1e-9);
  EXPECT_NEAR(judge.score().longest_wrong_seconds, 0.5, 1e-9);
  EXPECT_TRUE(judge.score().has_kept_up);
  judge.Add({-2, 0, 0}, people[0], people);
  EXPECT_FALSE(judge.score().has_kept_up);
}

TEST(MapJudge, CountsTheFloorThatTheBodyCanSweep) {
  sim::Experiment experiment = sim::test::BareRoom(kOmniAtTheOrigin);
  // The last two metres lie behind a slit.
  sim::Prop partition("wall");
  partition.Box({2, -3, 0}, {2.1F, -0.15F, 3}, sim::Grey(0.5F));
  partition.Box({2, 0.15F, 0}, {2.1F, 3, 3}, sim::Grey(0.5F));
  sim::test::AddToWorld(partition, experiment);
  sim::test::Drive(experiment);
  const MapJudge judge(experiment, 0, {});
  // Each wall takes up to a voxel and a half.
  EXPECT_NEAR(judge.ReachableArea(), 5.85 * 5.85, 0.5);

  robot::OddsField plan({Eigen::Array3d::Constant(0.05), {-100, -100, 0}, {100, 200, 1}}, kMiss);
  EXPECT_NEAR(judge.CoverageOf(plan), 4.0 / 6, 0.01);
  const results::MapScore of_nothing = judge.Score(robot::VoxelMap({}), experiment);
  EXPECT_DOUBLE_EQ(of_nothing.BalancedAccuracy(), 1.0 / 3);
}

TEST(MapJudge, FindsSomeoneWhoWasLeftInTheMap) {
  sim::Experiment experiment = sim::test::BareRoom(kOmniAtTheOrigin);
  sim::test::Drive(experiment);
  const robot::Thumbnailer thumbnailer({Camera({80, 80, 15.5, 15.5}, 32, 32), 1000});
  robot::VoxelMap map({});
  map.Add(thumbnailer, thumbnailer.Take({32, 32, 1500}, {}), {UprightFromOptical(), {0, 0, 0.7}});
  const MapJudge judge(experiment, 0, {});
  EXPECT_NEAR(judge.Score(map, experiment).stray_cells, 12, 1);
  EXPECT_EQ(judge.Score(map, experiment).movers_left, 0);
  experiment.scene.movers.emplace_back().keys = {{1, {1.6F, 0, 0}}};
  EXPECT_EQ(judge.Score(map, experiment).movers_left, 1);
}

TEST(NoisyRobot, HasTheStatedNoiseAndNoTruePose) {
  const sim::Scenario scenario = sim::test::Parse(
      "duration: 1 s\nworld: {kind: hall, clutter: off}\nrobots: {r: {kind: omni, start: [-5, -5, "
      "0], "
      "drive: {mode: hold}, sensors: {wheels: {kind: odometry, rate: 200}, imu: {kind: imu, rate: "
      "200}}}}");
  sim::Simulation simulation(scenario, ".");
  NoisyRobot robot(simulation.robot("r"), scenario.robots[0], 1);
  robot.Command(Forward(0.5));
  robot.Advance(std::chrono::seconds(2));
  Eigen::Array<double, 3, 600> readings;
  int count = 0;
  for (const Message& message : robot.Advance(std::chrono::seconds(3))) {
    if (const auto* odometry = std::get_if<Odometry>(&message.content)) {
      ASSERT_TRUE(odometry->start_from_body.translation.isZero() &&
                  odometry->wheel_angles.isZero());
      readings.col(count).head<2>() << odometry->velocity.x(), odometry->pan;
    } else {
      readings(2, count++) = std::get<ImuSample>(message.content).angular_velocity.z();
    }
  }
  ASSERT_EQ(count, 600);
  const Eigen::Array3d means = readings.rowwise().mean();
  const Eigen::Array3d deviations = (readings.colwise() - means).square().rowwise().mean().sqrt();
  EXPECT_NEAR(means[0], 0.5, 0.015);
  // Two wheels share the way forward.
  const Eigen::Array3d stated(0.02 * 0.5 / std::numbers::sqrt2, 0.0087, 0.01);
  EXPECT_LT((deviations / stated - 1).abs().maxCoeff(), 0.1);
}

}  // namespace
}  // namespace stillmap::trials
