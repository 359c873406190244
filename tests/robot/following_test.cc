#include "robot/fixtures.h"
#include "stillmap/robot/following/follower.h"
#include "stillmap/robot/following/target_placer.h"
#include "stillmap/robot/following/unseen_parts.h"

namespace stillmap::robot::test {
namespace {

using people::Gesture;

class FollowingAToy : public testing::Test {
 protected:
  // The target is seen unless a wall hides it. It goes to `goal` at 1 m/s.
  void Run(double seconds, const Vector3d& goal, std::optional<Gesture> command = {},
           const std::string& silent = "") {
    for (int step = 0; step < seconds * 10; ++step) {
      const Vector3d way = goal - target_.position;
      target_.velocity = way.norm() < 0.05 ? Vector3d::Zero() : way.normalized();
      target_.position += 0.1 * target_.velocity;
      if (step % 3 == 0) toy_.TopView();
      const Vector3d sight = target_.position - toy_.state.position;
      const bool is_seen = !is_gone_ &&
                           Trace(toy_.boxes, toy_.state.position + Vector3d::UnitZ(), sight) > 1 &&
                           std::abs(TurnBetween(toy_.state.Heading(), BearingOf(sight))) < 0.6;
      Situation now = toy_.Now();
      now.silent_sensor = silent;
      if (scans_) now.returns = toy_.Scan();
      toy_.Drive(follower_.Step(now, {is_seen ? std::optional(target_) : std::nullopt, is_seen,
                                      std::exchange(command, {})}));
      nearest_ = std::min(nearest_, Gap());
    }
  }
  double Gap() const { return (target_.position - toy_.state.position).norm(); }

  Toy toy_{.robot = ToyRobot(), .state = {{-1, 0.6, 0}}};
  Follower follower_{toy_.robot, true};
  TrackedMover target_{{1, 0.6, 0}};
  bool is_gone_ = false;
  bool scans_ = false;
  double nearest_ = INFINITY;
};

TEST_F(FollowingAToy, WaitsForItsGestureAndStopsAtTheSafetyDistance) {
  Run(2, {1, 0.6, 0});
  EXPECT_EQ(follower_.mode(), Mode::kWait);
  EXPECT_NEAR(Gap(), 2, 1e-6);
  Run(2, {4, 0.6, 0}, Gesture::kFollow);
  EXPECT_EQ(follower_.mode(), Mode::kFollow);
  Run(7, {4, 0.6, 0});
  EXPECT_EQ(follower_.mode(), Mode::kSteady);
  const double safe = SafetyDistance(toy_.robot.body, 0);
  EXPECT_GT(nearest_, safe - 0.1);
  EXPECT_LT(Gap(), safe + 0.3);
  EXPECT_NEAR(SafetyDistance(toy_.robot.body, 1) - safe, 0.3 + 1 / 3.0, 1e-9);
}

TEST_F(FollowingAToy, StopsForAGestureOrASilentSensor) {
  Run(2, {4, 0.6, 0}, Gesture::kFollow);
  ASSERT_GT(toy_.state.rates.norm(), 0.3);
  Run(0.8, {4, 0.6, 0}, {}, "camera");
  EXPECT_EQ(follower_.mode(), Mode::kHalted);
  EXPECT_LT(toy_.state.rates.norm(), 0.01);
  Run(0.5, {4, 0.6, 0});
  ASSERT_GT(toy_.state.rates.norm(), 0.2);
  Run(0.8, {4, 0.6, 0}, Gesture::kWait);
  EXPECT_EQ(follower_.mode(), Mode::kWait);
  EXPECT_LT(toy_.state.rates.head<3>().norm(), 0.01);
}

TEST_F(FollowingAToy, TakesTheNarrowestDoorThatItPlansThrough) {
  const double half = InflationOf(toy_.robot.body) + 0.04;
  toy_.boxes.push_back(Block(1.5, 0, 1.6, 0.6 - half));
  toy_.boxes.push_back(Block(1.5, 0.6 + half, 1.6, 1.5));
  Run(7, {4.2, 0.6, 0}, Gesture::kFollow);
  EXPECT_GT(toy_.state.position.x(), 2.2);
  EXPECT_GT(toy_.least_gap, 0.03);
}

TEST_F(FollowingAToy, WidensTheReturnsOfLegsButNotThoseOfAMappedWall) {
  for (int i = 0; i < 2; ++i) toy_.TopView();
  Situation now = toy_.Now();
  now.state.position.x() = 0;
  const auto room_at = [&](const Vector3d& place) {
    const Situation whole = WithUnseenParts(now, toy_.robot.body);
    return Clearance(now.map.SpaceAround(place, 1), whole.returns).At(place).metres;
  };
  const double before_wall = room_at({1, -0.1, 0});
  now.returns = {{1.5, -0.1, 0}};
  EXPECT_NEAR(room_at({1, -0.1, 0}), before_wall, 0.01);
  now.returns = {{0.7, 0.5, 0}};
  EXPECT_NEAR(room_at({0.2, 0.5, 0}), 0.4, 0.04);
}

TEST_F(FollowingAToy, ExpectsAFootOnlyWhereItHasNotSeenTheFloor) {
  toy_.boxes.push_back(Block(0.4, 0, 0.6, 0.2));
  const auto room = [&] {
    Situation now = toy_.Now();
    now.returns = toy_.Scan();
    const Vector3d place(-0.1, 0.1, 0);
    const Situation whole = WithUnseenParts(now, toy_.robot.body);
    return Clearance(now.map.SpaceAround(place, 1), whole.returns).At(place).metres;
  };
  EXPECT_NEAR(room(), 0.28, 0.05);
  for (int i = 0; i < 2; ++i) toy_.TopView();
  EXPECT_NEAR(room(), 0.5, 0.05);
}

TEST_F(FollowingAToy, ExpectedFeetLeaveEachGapOpenThatItFitsThrough) {
  const double inflation = InflationOf(toy_.robot.body);
  for (int spare = 1; spare < 14; ++spare) {
    const double half = inflation + 0.025 * spare;
    toy_.boxes = {Block(0, -2, 0.3, 0.6 - half), Block(0, 0.6 + half, 0.3, 3)};
    Situation now = toy_.Now();
    now.returns = toy_.Scan();
    // The posts are mapped, so they have no shoulders, but the floor between them is not.
    toy_.robot.camera.carrier_from_sensor = Pose{UprightFromOptical(), {0, 0, 0.95}};
    toy_.map = VoxelMap(toy_.robot.body);
    toy_.TopView();
    const OddsField open(Plane(50), kMiss);
    const Clearance clearance(open, WithUnseenParts(now, toy_.robot.body).returns);
    const RouteSearch search(open, clearance, toy_.state.position, inflation - 0.03);
    const Route route = search.RouteTo({1, 0.6, 0}).value_or(Route({Vector3d::Zero()}));
    EXPECT_NEAR(route.length(), 2, 0.1) << half;
    EXPECT_LT(clearance.At({0, 0.6, 0}).metres, std::max(half - 0.15, inflation + 0.1)) << half;
  }
}

TEST_F(FollowingAToy, GoesRoundAColumnWithoutGrazingTheFootThatItNeverSaw) {
  scans_ = true;
  toy_.robot.camera.carrier_from_sensor = Pose{UprightFromOptical(), {0, 0, 0.95}};
  toy_.boxes = {Block(-0.45, -0.15, -0.15, 0.15), Block(-0.65, -0.35, 0.05, 0.35, 0.15),
                Block(-9, -9, 9, 9, 0, -0.2), Block(2.5, -9, 2.6, 9), Block(-9, -3.6, 9, -3.5)};
  Run(0.5, {1, 0.6, 0}, Gesture::kFollow);
  double least = INFINITY;
  for (int step = 0; step < 100; ++step) {
    Run(0.1, {1, -2.5, 0});
    least = std::min(least, toy_.boxes[1].exteriorDistance(toy_.state.position));
  }
  EXPECT_LT(Gap(), 1.7);
  EXPECT_GT(least, toy_.robot.body.radius + 0.02);
}

TEST_F(FollowingAToy, ExpectsALowThingToGoOnWhereItHidesTheFloor) {
  toy_.boxes.push_back(Block(0.3, 0.4, 0.4, 0.8, 0.28));
  toy_.TopView();
  const Situation now = WithUnseenParts(toy_.Now(), toy_.robot.body);
  const auto has_one_in = [&](const Eigen::AlignedBox3d& box) {
    return std::ranges::any_of(now.returns, [&](const Vector3d& one) { return box.contains(one); });
  };
  EXPECT_TRUE(has_one_in(Block(0.4, 0.4, 0.6, 0.8)));
  EXPECT_FALSE(has_one_in(Block(0.8, 0.4, 1.1, 0.8)));
}

TEST_F(FollowingAToy, FindsSomeoneWhoWentRoundACorner) {
  Run(1.2, {2.2, 0.6, 0});
  Run(12, {2.2, -1.2, 0}, Gesture::kFollow);
  EXPECT_EQ(follower_.searches(), 1);
  EXPECT_EQ(follower_.mode(), Mode::kSteady);
  EXPECT_GT(toy_.state.position.x(), 1.5);
  EXPECT_LT(Gap(), 1.7);
  EXPECT_GT(toy_.least_gap, 0.03);
}

TEST_F(FollowingAToy, GivesUpAfterOneTurnWhereItLastSawThem) {
  Run(0.1, {1, 0.6, 0}, Gesture::kFollow);
  is_gone_ = true;
  Run(25, {1, 0.6, 0});
  EXPECT_EQ(follower_.searches(), 1);
  EXPECT_EQ(follower_.mode(), Mode::kSteady);
  EXPECT_LT(Gap(), 0.6);
  EXPECT_NEAR(std::abs(toy_.state.yaw), kFullTurn, 0.7);
}

// Someone of 1.9 m before a level camera, which is 1.1 m up.
class PlacingTheTarget : public testing::Test {
 protected:
  static people::Track SeenAt(double range, double hidden_below = 0) {
    const double top = 180 - 350 * 0.8 / range;
    const double height = 350 * (1.9 - hidden_below) / range;
    return {.centre = SteadyFilter<2>::At({240, top + height / 2}, 1, 1),
            .size = {20, height},
            .now = people::PersonSighting()};
  }

  void Measure(float stature) {
    people::Track track = SeenAt(3);
    track.now.emplace().figure.stature = stature;
    RangeOf(track);
  }

  double RangeOf(const people::Track& track) {
    const Pose map_from_camera{UprightFromOptical(), {0, 0, 1.1}};
    const Camera camera({350, 350, 240, 180}, 480, 360);
    return placer_.Update(track, camera, map_from_camera).value_or(TrackedMover()).position.x();
  }

  TargetPlacer placer_;
};

TEST_F(PlacingTheTarget, BeyondDepthTakesTheStatureThatEarlierTracksMostlyHad) {
  for (const float stature : {1.9F, 1.9F, 1.9F, 1.6F, 1.5F}) Measure(stature);
  EXPECT_NEAR(RangeOf(SeenAt(9)), 9, 0.01);
  EXPECT_NEAR(RangeOf(SeenAt(9, 0.8)), 9, 0.01);
}

TEST_F(PlacingTheTarget, KeepsAnOldPlaceOnlyIfTheirSizeAgrees) {
  Measure(1.9F);
  people::Track track = SeenAt(7);
  track.place = SteadyFilter<3>::At({6.2, 0, 1}, 1, 1);
  EXPECT_NEAR(RangeOf(track), 6.2, 0.01);
  track.place = SteadyFilter<3>::At({3, 0, 1}, 1, 1);
  EXPECT_NEAR(RangeOf(track), 7, 0.01);
}

}  // namespace
}  // namespace stillmap::robot::test
