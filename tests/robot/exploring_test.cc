#include "robot/fixtures.h"
#include "stillmap/robot/choices.h"
#include "stillmap/robot/exploring/explorer.h"

namespace stillmap::robot::test {
namespace {

// What is left to learn of an unknown cell: 1 bit, less the entropy of p = 0.12.
constexpr double kUnknownBits = 0.473;

TEST(FieldOfView, IsThatOfTheCameraAsItIsMounted) {
  Description robot = ToyRobot();
  Pose& extrinsics = robot.camera.carrier_from_sensor;
  extrinsics = LevelPose({0, 0, 0}, 1) * extrinsics;
  const FieldOfView view(robot);
  EXPECT_NEAR(view.bearing, 1, 1e-9);
  EXPECT_NEAR(view.width, 2 * std::atan(28.0 / 40), 1e-6);
  EXPECT_NEAR(view.lowest, -0.2 - std::atan(18.0 / 40), 1e-6);
  extrinsics = extrinsics * LevelPose({0, 0, 0}, kFullTurn / 4);
  EXPECT_NEAR(FieldOfView(robot).width, 2 * std::atan(18.0 / 40), 1e-6);
}

TEST(GainByHeading, FindsTheBestViewAcrossNorthAndOfEqualOnesTheNearest) {
  GainByHeading panorama((FieldOfView(ToyRobot())));
  EXPECT_EQ(panorama.Best(2).heading, 2);
  for (const double bearing : {-0.55, 0.55, 3.0}) panorama.Add(bearing, 1);
  EXPECT_EQ(panorama.Best(3).worth, 2);
  EXPECT_NEAR(TurnBetween(0, panorama.Best(3).heading), 0, 0.08);
  panorama.Add(3.2, 1);
  EXPECT_NEAR(panorama.Best(2).heading, 3.2 - 0.61, 0.03);
}

TEST(Lookout, CountsTheSectorOfTheUnknownUpToWallsAndLessWhatIsClaimed) {
  const FieldOfView view(ToyRobot());
  OddsField space(Plane(100));
  Paint(Block(-2.1, -5, -2, 5), kFirmest, space);
  const Vector3d origin = Vector3d::Zero();
  const double sector = view.width / 2 * 4 * 4;
  const double triangle = 2 * 2 * std::tan(view.width / 2);
  Lookout lookout(space, view, Utility::kEntropy);
  EXPECT_NEAR(lookout.From(origin, origin).WorthAt(0) / kUnknownBits, sector, 0.2);
  EXPECT_NEAR(lookout.From(origin, origin).WorthAt(kFullTurn / 2) / kUnknownBits, triangle, 0.1);
  lookout.Claim(origin, view.width / 2);
  EXPECT_NEAR(lookout.From(origin, origin).WorthAt(0) / kUnknownBits, sector / 2, 0.2);

  const auto worth = [&](Utility utility, double to_goal, double heading) {
    return Lookout(space, view, utility).From(origin, {to_goal, 0, 0}).WorthAt(heading);
  };
  const double wall_face = 4 * std::tan(view.width / 2) * 0.05;
  EXPECT_NEAR(worth(Utility::kObstacles, 0, 3.14) - worth(Utility::kEntropy, 0, 3.14), wall_face,
              0.02);
  EXPECT_NEAR(worth(Utility::kDistanceWeighted, 0.5, 0) / worth(Utility::kEntropy, 0, 0), 0.8,
              1e-9);
  EXPECT_NEAR(worth(Utility::kDistanceWeighted, 2.5, 0) / worth(Utility::kEntropy, 0, 0), 0.5,
              1e-9);
  EXPECT_NEAR(worth(Utility::kDistanceWeighted, 9, 0) / worth(Utility::kEntropy, 0, 0), 0.2, 1e-9);
}

TEST(HeadingForFeatures, LeavesOutThoseBehindAWall) {
  Toy toy{ToyRobot()};
  toy.LookRoundFrom({0, 0, 0});
  std::vector<Vector3d> features(3, {0, 1.5, 0.6});
  features.resize(10, {3, -1.4, 0.6});
  const FieldOfView view(toy.robot);
  const double heading = HeadingForFeatures(toy.map.voxels(), view, {0, 0, 0}, features, -0.4);
  EXPECT_NEAR(heading, kFullTurn / 4 - view.width / 2, 0.03);
}

TEST(Frontiers, AreWhereTheRobotCanReachTheUnknownAndNotInAThinShadow) {
  OddsField space(Plane(60), kFreest);
  Paint(Block(2, -0.7, 3, 0.7), 0, space);
  Paint(Block(-3, -3, -2.5, 3), 0, space);
  Paint(Block(-2, -3, -1.9, 3), kHit, space);
  Paint(Block(0, 1, 0.1, 2.5), 0, space);
  const Clearance clearance(space);
  const RouteSearch search(space, clearance, {0, 0, 0}, 0.33);
  Disappointments tried;
  const auto find = [&] {
    return FindFrontiers(space, search, std::bind_front(&Disappointments::IsDropped, &tried));
  };
  ASSERT_FALSE(find().empty());
  for (int round = 0; round < 8 && !find().empty(); ++round) {
    const Vector3d goal = find()[0];
    EXPECT_LT(Block(2, -0.7, 3, 0.7).exteriorDistance(goal), 0.05);
    tried.Add(goal, 0.5);
    EXPECT_EQ(find()[0], goal);
    tried.Add(goal, 0.5);
  }
  EXPECT_TRUE(find().empty());
}

TEST(PlanTour, ChoosesAsManyHeadingsAsTheMethodSays) {
  Toy toy{ToyRobot()};
  toy.state.position = {-1, -1, 0};
  toy.LookRoundFrom(toy.state.position);
  toy.LookRoundFrom({0, 0, 0});
  for (const auto& [name, unchosen] :
       {std::pair("full", 0), {"ol_1", 0}, {"ol_0", -1}, {"inter_0", 99}}) {
    const Tour tour = PlanTour(toy.Now(), toy.robot, MethodNamed(name), {})
                          .value_or(Tour{{}, Route({{0, 0, 0}})});
    const int count = static_cast<int>(tour.waypoints.size());
    ASSERT_GE(count, 4);
    EXPECT_GT(tour.goal.x(), 1.5);
    EXPECT_LE(tour.waypoints[1].distance, 1);
    EXPECT_EQ(std::ranges::count(tour.waypoints, false, &TourStop::is_lookout),
              unchosen < 0 ? count - 1 : std::min(unchosen, count))
        << name;
  }
}

TEST(PlanTour, TriesTheLastDoorThoughSomeoneHasSteppedIntoIt) {
  Toy toy{ToyRobot()};
  for (const double y : {-0.9, -0.3, 0.3, 0.6, 0.7}) toy.LookRoundFrom({0.3, y, 0});
  for (int i = 0; i < 3; ++i) toy.LookRoundFrom({0.6, 0.6, 0});
  toy.boxes.push_back(Block(1.43, 0.5, 1.7, 0.8, 1.7));
  toy.state.position = {0.6, 0.6, 0};
  for (int i = 0; i < 10; ++i) toy.TopView();
  ASSERT_TRUE(IsObstacle(toy.map.Plan().AtPoint({1.42, 0.65, 0})));
  const std::optional<Tour> tour = PlanTour(toy.Now(), toy.robot, kMethods[0], {});
  EXPECT_GT(tour ? tour->goal.x() : 0, 1.6);
}

Explorer::Tally ExploreToy(Toy& toy, const ExplorationMethod& method) {
  Explorer explorer(toy.robot, method);
  for (int step = 0; step < 1500 && !explorer.IsOver(); ++step) {
    if (step % 3 == 0) toy.TopView();
    toy.Drive(explorer.Step(toy.Now()));
  }
  EXPECT_EQ(explorer.phase(), Phase::kComplete);
  EXPECT_GT(toy.least_gap, 0.03);
  return explorer.tally();
}

class EveryGroundPlatform : public testing::TestWithParam<std::pair<std::string, std::string>> {};

INSTANTIATE_TEST_SUITE_P(, EveryGroundPlatform,
                         testing::Values(std::pair("omni", "inter_0"), std::pair("hh", "ol_0"),
                                         std::pair("oc", "full"), std::pair("y0", "a_dw_o"),
                                         std::pair("differential", "full")));

TEST_P(EveryGroundPlatform, MapsTwoRoomsByItselfWithOnlyItsOwnJoints) {
  Toy toy{ToyRobot(PlatformNamed(GetParam().first))};
  EXPECT_EQ(ExploreToy(toy, MethodNamed(GetParam().second)).recoveries, 0);
  EXPECT_GT(KnowledgeIn(toy.map.Plan()).area, 17);
  EXPECT_EQ(toy.state.yaw == 0, !toy.robot.body.TurnsBase());
  EXPECT_EQ(toy.state.pan == 0, !toy.robot.body.Pans());
}

TEST(Explorer, DropsTheGoalsBehindAGlassDoor) {
  Toy toy{ToyRobot()};
  toy.glass = {Block(1.5, 0, 1.6, 1.3)};
  const Explorer::Tally tally = ExploreToy(toy, kMethods[0]);
  EXPECT_GT(tally.recoveries, 0);
  EXPECT_GT(tally.dropped_goals, 0);
}

TEST(Levels, AreNamedByTheirNumbers) {
  const Levels levels = LevelsNamed("3,1");
  EXPECT_TRUE(levels.plans_headings && !levels.refines_headings && levels.keeps_features);
  EXPECT_FALSE(LevelsNamed("none").plans_headings);
  for (const char* text : {"", "4", "12", "1,", "1;2"}) {
    EXPECT_THAT([&] { LevelsNamed(text); }, stillmap::test::RefusesWith("some of 1, 2 and 3"))
        << text;
  }
}

}  // namespace
}  // namespace stillmap::robot::test
