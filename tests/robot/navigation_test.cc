#include "robot/fixtures.h"
#include "stillmap/robot/navigation/recovery.h"
#include "stillmap/robot/navigation/route_search.h"

namespace stillmap::robot::test {
namespace {

TEST(Route, IsReadByDistance) {
  const Route route({{0, 0, 0}, {3, 0, 0}, {3, 0, 0}, {3, 4, 0}});
  EXPECT_EQ(route.length(), 7);
  EXPECT_EQ(route.At(5), Vector3d(3, 2, 0));
  EXPECT_EQ(route.At(9), Vector3d(3, 4, 0));
  EXPECT_NEAR(route.CourseAt(7).value_or(0), kFullTurn / 4, 1e-12);
  EXPECT_EQ(route.Nearest({2.9, 1, 0}, 0, 7), 4);
  EXPECT_EQ(route.Nearest({2.9, 1, 0}, 0, 2), 2);
  EXPECT_EQ(route.CutAt(4).corners().back(), Vector3d(3, 1, 0));
  EXPECT_EQ(route.CutAt(0).CourseAt(0), std::nullopt);
}

TEST(RouteSearch, KeepsTheInflationAndToKnownCellsAndIsNearlyStraightInTheOpen) {
  Random random;
  OddsField space = Scattered(Plane(50), 0.0012, random);
  Paint(Block(0.8, -1, 1, 1), 0, space);
  Paint(Block(-0.6, -0.6, 0.6, 0.6), kMiss, space);
  const Clearance clearance(space);
  const RouteSearch search(space, clearance, Vector3d::Zero(), 0.33);
  int found = 0;
  for (int trial = 0; trial < 60; ++trial) {
    const Vector3d goal = random.Vector(2.4).cwiseProduct(Vector3d(1, 1, 0));
    const std::optional<Route> route = search.RouteTo(goal);
    if (!route) continue;
    ++found;
    EXPECT_LT((route->corners().back() - goal).norm(), 0.04);
    for (int i = 0; 0.02 * i < route->length(); ++i) {
      ASSERT_GT(clearance.At(route->At(0.02 * i)).metres, 0.33 - 0.06);
      ASSERT_FALSE(Block(0.85, -0.95, 0.95, 0.95).contains(route->At(0.02 * i)));
    }
  }
  EXPECT_GT(found, 25);

  const OddsField open(Plane(50), kMiss);
  const Clearance far(open);
  const auto straight = RouteSearch(open, far, Vector3d::Zero(), 0.33).RouteTo({2, 0.9, 0});
  EXPECT_NEAR(straight.value_or(Route({{0, 0, 0}})).length(), std::hypot(2, 0.9), 0.05);
}

TEST(RouteSearch, PassesAGapOnlyIfTheRobotFitsAndLeavesATightStart) {
  for (const double gap : {0.5, 0.8}) {
    OddsField space(Plane(40), kMiss);
    Paint(Block(0, -2, 0.1, 2), kHit, space);
    Paint(Block(0, -gap / 2, 0.1, gap / 2), kMiss, space);
    const Clearance clearance(space);
    EXPECT_EQ(RouteSearch(space, clearance, {-0.2, 1, 0}, 0.33).RouteTo({1, 1, 0}).has_value(),
              gap > 0.66);
  }
}

struct RandomHorizon {
  explicit RandomHorizon(Random& random)
      : state{random.Vector(0.3), random.Uniform(-3, 3), random.Uniform(-3, 3),
              AnyCommands(random).col(0)},
        aim{{}, state.Heading() + 1, state.yaw - 0.5, 0.7},
        clearance(Scattered({Eigen::Array3d::Constant(0.1), {-10, -10, -10}, {20, 20, 20}}, 0.002,
                            random)),
        movers{{random.Vector(1), random.Vector(1)}, {random.Vector(1), random.Vector(1)}} {
    for (Vector3d& position : aim.positions) position = random.Vector(1);
  }

  static Commands AnyCommands(Random& random) {
    return Commands::NullaryExpr([&] { return random.Uniform(-1.5, 1.5); });
  }
  Horizon For(const Body& body) const { return {body, state, aim, clearance, movers}; }

  BaseState state;
  Aim aim;
  Clearance clearance;
  std::vector<TrackedMover> movers;
};

TEST(Horizon, HasTheGradientOfItsCost) {
  Random random;
  const Body body;
  for (int trial = 0; trial < 5; ++trial) {
    const RandomHorizon problem(random);
    const Commands commands = RandomHorizon::AnyCommands(random);
    Commands gradient;
    problem.For(body).Cost(commands, gradient);
    constexpr int kCount = Commands::SizeAtCompileTime;
    const auto numeric = stillmap::test::NumericJacobian<1, kCount>(
        [&](const Eigen::Matrix<double, kCount, 1>& step) {
          Commands unused;
          return Eigen::Matrix<double, 1, 1>(
              problem.For(body).Cost(commands + Commands::Map(step.data()), unused));
        });
    EXPECT_LT((Commands::Map(numeric.data()) - gradient).norm(), 1e-5 * gradient.norm());
  }
}

TEST(Horizon, LimitsCommandsToTheNearestThatEachPlatformCanFollow) {
  Random random;
  const RandomHorizon problem(random);
  for (std::size_t platform = 0; platform < kPlatformNames.size(); ++platform) {
    const Body body{static_cast<Platform>(platform)};
    const Commands wanted = RandomHorizon::AnyCommands(random);
    const Commands limited = problem.For(body).Limited(wanted);
    EXPECT_LE(limited.topRows<3>().colwise().norm().maxCoeff(), 0.7 + 1e-9);
    EXPECT_LE(limited.bottomRows<2>().cwiseAbs().maxCoeff(), 1 + 1e-9);
    EXPECT_LE(limited.bottomRows<2>().colwise().sum().cwiseAbs().maxCoeff(), 1 + 1e-9);
    EXPECT_EQ(limited.row(kLeft).isZero(), !body.Slides());
    EXPECT_EQ(limited.row(kUp).isZero(), !body.Flies());
    EXPECT_EQ(limited.row(kTurn).isZero(), !body.TurnsBase());
    EXPECT_EQ(limited.row(kPanning).isZero(), !body.Pans());
    // Seen from the nearest point of a convex set, no other point lies towards what was wanted.
    for (int trial = 0; trial < 20; ++trial) {
      const Commands other = problem.For(body).Limited(RandomHorizon::AnyCommands(random));
      EXPECT_LE((wanted - limited).cwiseProduct(other - limited).colwise().sum().maxCoeff(), 1e-9);
    }
  }
}

TEST(Driver, GivesWayToWalkersFromAnySideAndStillArrives) {
  for (int side = 0; side < 4; ++side) {
    Toy toy{ToyRobot(), {}};
    Driver driver(toy.robot);
    driver.Follow(Route({{0, 0, 0}, {5, 0, 0}}));
    // They would meet at (2, 0) after 2.2 s.
    const Vector3d velocity =
        LevelPose({0, 0, 0}, kFullTurn * (side + 1) / 6) * Vector3d(1.2, 0, 0);
    for (int step = 0; step < 100; ++step) {
      Situation now = toy.Now();
      now.movers = {
          {Vector3d(2, 0.02, 0) + (ToSeconds(toy.time) - 2.2) * velocity, velocity, true}};
      ASSERT_GT(now.movers[0].WayTo(toy.state.position, 0).norm(), 0.23 + 0.3) << side;
      toy.Drive(driver.Step(now, 5, 1));
    }
    EXPECT_LT((toy.state.position - Vector3d(5, 0, 0)).norm(), 0.05) << side;
    EXPECT_NEAR(toy.state.Heading(), 1, 0.02);
  }
}

TEST(Driver, StopsShortOfWhatOnlyTheScannerSeesAndSaysSo) {
  Toy toy{ToyRobot(), {Block(2, -3, 2.1, 3)}};
  Driver driver(toy.robot);
  driver.Follow(Route({{0, 0, 0}, {5, 0, 0}}));
  for (int step = 0; step < 60; ++step) {
    Situation now = toy.Now();
    for (int i = -60; i <= 60; ++i) now.returns.emplace_back(2, 0.04 * i, 0);
    toy.Drive(driver.Step(now, 5, 0));
  }
  EXPECT_TRUE(driver.is_blocked());
  EXPECT_NEAR(toy.least_gap, 0.15, 0.1);
}

TEST(Braked, LetsTheRobotMoveAwayFromAMoverButNotIntoOne) {
  const Body body;
  const Clearance clearance(OddsField(Plane(10)));
  const std::vector<TrackedMover> movers = {{{0.9, 0, 0}, {-1, 0, 0}}};
  const BaseState state;
  const Aim aim{};
  const Horizon horizon{body, state, aim, clearance, movers};
  EXPECT_EQ(Braked(horizon, Rates(1, 0, 0, 0.5, 0)), Rates(0, 0, 0, 0.5, 0));
  EXPECT_EQ(Braked(horizon, Rates(-0.5, 0, 0, 0, 0)), Rates(-0.5, 0, 0, 0, 0));
}

TEST(Braked, StopsInTimeForSomeoneWhoStandsAndSetsOffAtWalkingPace) {
  const Body body;
  const Clearance clearance(OddsField(Plane(10)));
  const BaseState state;
  const Aim aim{};
  for (const double distance : {1.0, 1.3, 1.6, 1.9}) {
    const std::vector<TrackedMover> movers = {{{distance, 0, 0}}};
    const double speed = Braked({body, state, aim, clearance, movers}, Rates(1, 0, 0, 0, 0))[0];
    const double seconds = kReactionSeconds + speed / kDeceleration;
    const double driven = speed * (kReactionSeconds + speed / kDeceleration / 2);
    EXPECT_GT(distance - driven - seconds, body.radius + TrackedMover::kRadius - 0.1) << distance;
    EXPECT_TRUE(speed > 0 || distance < 1.2) << distance;
  }
}

TEST(Deflected, GetsFurtherPastABystanderThanBrakingAndIsAsSafe) {
  const Body body;
  const Clearance clearance(OddsField(Plane(10)));
  const std::vector<TrackedMover> movers = {{{1, 0.6, 0}}};
  const BaseState state;
  const Aim aim{};
  const Horizon horizon{body, state, aim, clearance, movers};
  const Rates veered = Deflected(horizon, Rates(1, 0, 0, 0.5, 0));
  EXPECT_GT(veered[kForward], Braked(horizon, Rates(1, 0, 0, 0.5, 0))[kForward] + 0.1);
  EXPECT_LT(veered[kLeft], 0);
  EXPECT_EQ(Braked(horizon, veered), veered);
}

TEST(Deflected, DoesNotMakeForAWalkerWhoIsExpectedToHavePassed) {
  const Body body;
  const Clearance clearance(OddsField(Plane(40)), {});
  const BaseState state;
  const Aim aim{};
  const std::array movers = {TrackedMover{{0.75, 0, 0}, {-1, 2, 0}, true}};
  const Rates command = Deflected({body, state, aim, clearance, movers}, Rates(0.3, -1, 0, 0, 0));
  EXPECT_LE(command[kForward], 0);
  EXPECT_LT(command[kLeft], -0.5);
}

TEST(Recovery, BringsALostRobotToRestBeforeItTurnsInPlace) {
  Toy toy{ToyRobot(), {}};
  toy.state.rates << 1, 0, 0, -1, 0;
  Driver driver(toy.robot);
  Recovery recovery;
  bool has_rested = false;
  for (int step = 0; step < 40; ++step) {
    Situation now = toy.Now();
    now.is_lost = true;
    has_rested = has_rested || toy.state.rates.norm() < 0.05;
    const Rates command = recovery.Step(now, driver).value_or(Rates::Ones());
    ASSERT_TRUE(has_rested || command.isZero());
    toy.Drive(command);
  }
  EXPECT_GT(toy.state.yaw, 1);
  EXPECT_LT(toy.state.position.norm(), 0.15);
  EXPECT_EQ(recovery.Step(toy.Now(), driver), std::nullopt);
  EXPECT_EQ(recovery.TakeOvercome(), Recovery::Trouble::kLostTrack);
}

TEST(Recovery, BacksAStuckRobotAwayFromTheNearestObstacle) {
  Toy toy{ToyRobot()};
  toy.LookRoundFrom({0, 0, 0});
  toy.state.position = {1.15, -0.6, 0};
  Driver driver(toy.robot);
  driver.Step(toy.Now(), 0, 0);
  Recovery recovery;
  recovery.Excuse(toy.Now());
  for (int step = 0; step < 80; ++step) {
    const std::optional<Rates> command = recovery.Step(toy.Now(), driver);
    ASSERT_EQ(command.has_value(), step >= 50 && step < 75) << step;
    toy.Drive(command.value_or(Rates::Zero()));
  }
  EXPECT_NEAR(toy.state.position.x(), 0.85, 0.08);
  EXPECT_EQ(recovery.TakeOvercome(), Recovery::Trouble::kStuck);
}

}  // namespace
}  // namespace stillmap::robot::test
