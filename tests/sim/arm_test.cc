#include "sim/fixtures.h"
#include "stillmap/sim/assets/belongings.h"
#include "stillmap/sim/robots/dynamics.h"
#include "stillmap/sim/robots/kinematic_arm.h"

namespace stillmap::sim::test {
namespace {

TEST(ArmLinkage, JoinsItsLinksEndToEnd) {
  Random random(1);
  for (int i = 0; i < 100; ++i) {
    const Eigen::Vector3d place =
        SimulatedArm().shoulder + 0.4 * random.NormalVector().cast<double>();
    if (!SimulatedArm().Reaches(place)) continue;
    const auto links = LinkPoses({place, 0.1}, 0);
    const Vector3f bone(static_cast<float>(SimulatedArm().reach / 2), 0, 0);
    EXPECT_LT((ToTransform(links[0]) * bone - links[1].position).norm(), 1e-4);
    EXPECT_LT((ToTransform(links[1]) * bone - links[2].position).norm(), 1e-3);
    EXPECT_LT(((links[3].position + links[4].position) / 2 - place.cast<float>()).norm(), 1e-5);
  }
}

// Or its elbow would be inside a counter that the robot stands at.
TEST(ArmLinkage, RestsWithinTheRobotsOutline) {
  for (const MotionKey& link : LinkPoses({SimulatedArm().rest}, 0)) {
    EXPECT_LT(link.position.head<2>().norm(), ShapeOf(RobotKind::kOmni)[0].radius);
  }
}

// A bottle stands at (0.65, 0) on a table of 0.7 m.
class ArmAtATable : public testing::Test {
 protected:
  static Experiment Staged() {
    Experiment experiment = BareRoom(
        "duration: 60 s\nrobots: {r: {kind: omni, start: [0, 0, 0], drive: {mode: hold}}}");
    Prop table("table");
    table.Box({0.45F, -0.5F, 0}, {1, 0.5F, 0.7F}, Grey(0.5F));
    AddToWorld(table, experiment);
    Drive(experiment);
    std::vector<Mover>& movers = experiment.scene.movers = MakeArmLinks();
    movers.insert(movers.begin(), movers[0]);
    for (Mover& mover : movers) {
      mover.anchor = Anchor::kRobotBody;
      mover.robot = "r";
    }
    Random random(1);
    Mover& bottle = movers.emplace_back();
    bottle.identity.class_name = "bottle";
    bottle.model = std::make_shared<Model>(Model{Bottle(random).meshes, {}, {}});
    bottle.keys = {{0, {0.65F, 0, 0.7F}}};
    return experiment;
  }

  void Go(const Eigen::Vector3d& place, bool is_closed) {
    arm_.MoveTo(place);
    arm_.RunUntil(seconds_ += 3);
    arm_.Grip(is_closed);
    arm_.RunUntil(seconds_ += 1.5);
  }
  MotionKey BottleNow() const { return KeyAt(experiment_.scene.movers.back(), seconds_); }

  Experiment experiment_ = Staged();
  Backdrop backdrop_{experiment_.scene.world};
  KinematicArm arm_{experiment_, backdrop_, 0};
  double seconds_ = 0;
};

TEST_F(ArmAtATable, LiftsWhatIsBetweenItsFingersAndLetsItFall) {
  Go({0.3, 0, 0.8}, false);
  Go({0.64, 0.02, 0.8}, true);
  EXPECT_NEAR(arm_.state().opening, 0.076, 0.005);
  Go({0.64, 0.02, 0.9}, true);
  EXPECT_NEAR(BottleNow().position.z(), 0.8, 1e-3);
  Go({0.3, 0, 0.9}, false);
  EXPECT_LT((BottleNow().position - Vector3f(0.31F, 0, 0)).norm(), 0.02);
  EXPECT_EQ(KeyAt(experiment_.scene.movers.back(), 5).position, Vector3f(0.65F, 0, 0.7F));
}

TEST_F(ArmAtATable, StopsAtTheTableClosesOnNothingAndKnocksOverWhatItMisses) {
  Go({0.3, 0, 0.55}, true);
  Go({0.6, 0, 0.55}, true);
  EXPECT_LT(arm_.state().place.x(), 0.41);
  EXPECT_FALSE(arm_.state().is_moving);
  Go({0.3, 0, 0.8}, false);
  Go({0.55, 0, 0.8}, true);
  EXPECT_EQ(arm_.state().opening, 0);
  EXPECT_TRUE(IsUpright(BottleNow()));
  Go({0.65, 0, 0.8}, true);
  EXPECT_FALSE(IsUpright(BottleNow()));
}

}  // namespace
}  // namespace stillmap::sim::test
