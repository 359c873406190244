#include "robot/fixtures.h"
#include "stillmap/robot/fetching/errand.h"

namespace stillmap::robot::test {
namespace {

TEST(BehaviourTree, RunsChildrenInTurnAndRetriesFromTheStart) {
  std::string log;
  int failures_left = 2;
  const auto leaf = [&](char name, bool may_fail) -> Node {
    return [&, name, may_fail, ticks = 0]() mutable {
      log += name;
      if (++ticks < 2) return Status::kRunning;
      return may_fail && failures_left-- > 0 ? Status::kFailure : Status::kSuccess;
    };
  };
  for (const int attempts : {3, 2}) {
    log.clear();
    failures_left = 2;
    const Node tree = Fallback(
        {Retry(attempts, Sequence({leaf('a', false), leaf('b', true)})), leaf('x', false)});
    while (tree() == Status::kRunning) {
    }
    EXPECT_EQ(log, attempts == 3 ? "aabbaabbaabb" : "aabbaabbxx");
  }
}

TEST(GraspOf, IsOnTheAxisOfWhatStandsOnATableByItsMaskOrItsBox) {
  Description robot = ToyRobot();
  robot.camera_unit.camera = Camera({350, 350, 159.5, 119.5}, 320, 240);
  const Pose pose = CameraAt(robot, {});
  const Boxes thing = {Block(0.66, 0.02, 0.74, 0.1, 0.7, 0.5)};
  const Boxes all = {thing[0], Block(0.5, -1, 1.5, 1, 0.5, 0.45), Block(3, -9, 4, 9)};
  DepthImage depth(320, 240);
  Detection found{.mask = {320, 240}};
  for (int y = 0; y < 240; ++y) {
    for (int x = 0; x < 320; ++x) {
      const Vector3d ray = pose.rotation * robot.camera_unit.camera.RayOf({x, y}).homogeneous();
      depth(x, y) = std::lround(1000 * std::min(Trace(all, pose.translation, ray), 9.0));
      found.mask(x, y) = std::isfinite(Trace(thing, pose.translation, ray)) ? 1 : 0;
      if (found.mask(x, y) != 0) found.box.extend(Eigen::Vector2f(x, y));
    }
  }
  for (int round = 0; round < 2; ++round, found.mask = {}) {
    const Grasp grasp =
        GraspOf(found, depth, robot.camera_unit, pose).value_or(Grasp{Vector3d::Zero()});
    EXPECT_LT((grasp.place - Vector3d(0.7, 0.06, 0.58)).norm(), 0.015) << grasp.place;
    EXPECT_NEAR(grasp.width, 0.08, 0.012);
  }
}

// It gets everywhere at once, and holds something from the `grips_to_hold`th time that it closes.
class ToyArm final : public Arm {
 public:
  const ArmDescription& description() const override { return description_; }
  ArmState state() const override { return state_; }
  void MoveTo(const Vector3d& place) override { state_.place = place; }
  void Grip(bool is_closed) override {
    if (is_closed) --grips_to_hold;
    state_.opening = is_closed ? 0.07 * (grips_to_hold <= 0) : 0.14;
  }

  int grips_to_hold = 1;

 private:
  ArmDescription description_{{0, 0, 0.75}, {0.17, 0, 0.55}, 0.84, 0.12, 0.14};
  ArmState state_{description_.rest};
};

struct Fetched {
  Status status;
  int attempts;
  std::string fault;
  double metres_from_start;
};

Fetched FetchWithToy(int grips_to_hold, std::optional<double> width) {
  Toy toy{ToyRobot()};
  toy.boxes.push_back(Block(3.2, -1.5, 4.5, -0.6, 0.5));
  for (const double x : {0.0, 1.0, 2.5, 3.5}) toy.LookRoundFrom({x, 0.6, 0});
  ToyArm arm;
  arm.grips_to_hold = grips_to_hold;
  const Vector3d place(3.5, -0.8, 0.6);
  Fetcher fetcher(toy.robot, arm, {"cup_1", "cup", 1, 0, place, 0.05, place}, Vector3d::Zero());
  std::vector<Grasp> seen;
  if (width) seen.push_back({place + Vector3d(0.05, 0, 0), *width, 0.05});
  for (int step = 0; step < 1000 && fetcher.status() == Status::kRunning; ++step) {
    toy.Drive(fetcher.Step(toy.Now(), seen));
  }
  EXPECT_EQ(arm.state().place, arm.description().rest);
  EXPECT_GT(toy.least_gap, 0.03);
  return {fetcher.status(), fetcher.attempts(), fetcher.fault(), toy.state.position.norm()};
}

TEST(Fetcher, TriesThreeTimesAndThenAbortsWithItsArmFolded) {
  using testing::_;
  using testing::FieldsAre;
  using testing::HasSubstr;
  EXPECT_THAT(FetchWithToy(3, 0.07), FieldsAre(Status::kSuccess, 3, "", testing::Lt(0.65)));
  EXPECT_THAT(FetchWithToy(4, 0.07),
              FieldsAre(Status::kFailure, 3, HasSubstr("closed on nothing"), _));
  EXPECT_THAT(FetchWithToy(1, {}),
              FieldsAre(Status::kFailure, 3, "cup_1 is not where it was mapped.", _));
  EXPECT_THAT(FetchWithToy(1, 0.5), FieldsAre(Status::kFailure, 1, HasSubstr("0.50 m wide"), _));
}

TEST(MayBeMapped, IsTrueOfAClassOfObjectsWithOrWithoutANumber) {
  const std::vector<ClassUse> classes = {{"person", true}, {"wine glass", false, true}};
  for (const char* name : {"Wine Glass", "wine_glass", "wine_glass_12"}) {
    EXPECT_TRUE(MayBeMapped(name, classes)) << name;
  }
  for (const char* name : {"person", "piano", "wine", "wine_glass2", "12", ""}) {
    EXPECT_FALSE(MayBeMapped(name, classes)) << name;
  }
}

// It sees from 1.1 m, and makes out a cup from 1.6 m. There is a table in each room.
class SearchingAToy : public testing::Test {
 protected:
  SearchingAToy() {
    toy_.robot.camera.carrier_from_sensor.translation.z() = 1.1;
    toy_.boxes.insert(toy_.boxes.end(), tables_.begin(), tables_.end());
    for (const double x : {0.0, 1.0, 2.5, 3.5}) toy_.LookRoundFrom({x, 0.6, 0});
    robot_ = toy_.robot;
    robot_.camera_unit.camera = Camera({300, 300, 209.5, 179.5}, 420, 360);
  }

  // By table, how often its middle was near and ahead.
  std::array<int, 2> Search(Searcher& searcher) {
    std::array<int, 2> looks{};
    for (int step = 0; step < 900 && !searcher.IsOver(); ++step) {
      toy_.Drive(searcher.Step(toy_.Now()));
      if (step % 3 != 0) continue;
      searcher.NoteLook(toy_.state);
      for (int i = 0; i < 2; ++i) {
        const Vector3d way = tables_[i].center() - toy_.state.position;
        const bool is_ahead = std::abs(TurnBetween(toy_.state.yaw, BearingOf(way))) < 0.6;
        looks[i] += way.head<2>().norm() < 1.6 && is_ahead ? 1 : 0;
      }
    }
    return looks;
  }

  Boxes tables_ = {Block(3.7, -1.5, 4.5, -0.7, 0.7), Block(-1.5, -1.5, -0.9, -0.8, 0.5)};
  Toy toy_{ToyRobot()};
  Description robot_ = toy_.robot;
};

TEST_F(SearchingAToy, TakesTablesForTopsAndNotWalls) {
  const std::vector<Vector3d> tops = Tops(robot_).In(toy_.map.voxels());
  std::size_t on_tables = 0;
  for (const Eigen::AlignedBox3d& table : tables_) {
    const auto count = std::ranges::count_if(tops, [&](const Vector3d& top) {
      return table.exteriorDistance(top) < 0.15 && top.z() > table.max().z() - 0.1;
    });
    EXPECT_GE(count, 2);
    on_tables += count;
  }
  EXPECT_GT(on_tables, 0.8 * tops.size());
}

TEST_F(SearchingAToy, LooksAtEachTableFromNearAndThenEnds) {
  Searcher searcher(robot_);
  EXPECT_THAT(Search(searcher), testing::Each(testing::Ge(6)));
  EXPECT_TRUE(searcher.IsOver());
  EXPECT_EQ(searcher.fault(), "");
  EXPECT_GT(toy_.least_gap, 0.03);
}

TEST_F(SearchingAToy, LeavesOutWhatItSawWellBefore) {
  Searcher searcher(robot_);
  for (int i = 0; i < 72; ++i) {
    for (const double x : {2.4, 3.3, 4.0}) {
      for (const double y : {-0.3, 0.5}) searcher.NoteLook({{x, y, 0}, i * kFullTurn / 72});
    }
  }
  EXPECT_THAT(Search(searcher), testing::ElementsAre(0, testing::Ge(6)));
}

TEST_F(SearchingAToy, FailsAfterAMinuteOfSilence) {
  Searcher searcher(robot_);
  for (int step = 0; step < 610; ++step) {
    Situation now = toy_.Now();
    now.silent_sensor = "camera";
    toy_.Drive(searcher.Step(now));
  }
  EXPECT_EQ(searcher.fault(), "camera was silent for a minute.");
  EXPECT_EQ(toy_.state.position.norm(), 0);
}

}  // namespace
}  // namespace stillmap::robot::test
