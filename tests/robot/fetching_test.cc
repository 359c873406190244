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
  robot.rig.camera = Camera({350, 350, 159.5, 119.5}, 320, 240);
  const Pose pose = CameraAt(robot, {});
  const Boxes thing = {Block(0.66, 0.02, 0.74, 0.1, 0.7, 0.5)};
  const Boxes all = {thing[0], Block(0.5, -1, 1.5, 1, 0.5, 0.45), Block(3, -9, 4, 9)};
  DepthImage depth(320, 240);
  Detection found{.mask = {320, 240}};
  for (int y = 0; y < 240; ++y) {
    for (int x = 0; x < 320; ++x) {
      const Vector3d ray = pose.rotation * robot.rig.camera.RayOf({x, y}).homogeneous();
      depth(x, y) = std::lround(1000 * std::min(Trace(all, pose.translation, ray), 9.0));
      found.mask(x, y) = std::isfinite(Trace(thing, pose.translation, ray)) ? 1 : 0;
      if (found.mask(x, y) != 0) found.box.extend(Eigen::Vector2f(x, y));
    }
  }
  for (int round = 0; round < 2; ++round, found.mask = {}) {
    const Grasp grasp = GraspOf(found, depth, robot.rig, pose).value_or(Grasp{Vector3d::Zero()});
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

}  // namespace
}  // namespace stillmap::robot::test
