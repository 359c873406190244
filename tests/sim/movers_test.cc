#include "fixtures.h"
#include "stillmap/sim/assets/human.h"
#include "stillmap/sim/movers/swept_volume.h"
#include "stillmap/sim/movers/venue.h"
#include "stillmap/sim/staging.h"

namespace stillmap::sim::test {
namespace {

Vector3f JointAt(const Mover& mover, int joint, double seconds) {
  return JointFrames(*mover.model, PostureAt(mover, seconds),
                     ToTransform(KeyAt(mover, seconds)))[joint]
      .translation();
}

TEST(Human, VariesInBuildAndWavesAboveItsShoulder) {
  Random random(4);
  AlignedBox3f sizes;
  for (int i = 0; i < 12; ++i) {
    const Model human = MakeHuman(random);
    sizes.extend(BoundsOf(human.meshes).sizes());
    EXPECT_GE(std::ranges::count_if(human.meshes, &Mesh::is_clothing), 3);
    const Clip& wave = human.clips[human.FindClip("wave").value_or(0)];
    const std::vector<Transform> joints =
        JointFrames(human, PostureAt(wave, wave.seconds / 2), Transform::Identity());
    EXPECT_GT(joints[kWrist + kLimbJoints].translation().z(),
              joints[kShoulder].translation().z() + 0.1);
  }
  EXPECT_GT(sizes.min().z(), 1.5);
  EXPECT_LT(sizes.max().z(), 2);
  EXPECT_GT(sizes.sizes().z(), 0.2);
}

TEST(Clips, RunForwardsAndBackwardsInTurn) {
  Random random(5);
  Mover mover;
  mover.model = std::make_shared<Model>(MakeHuman(random));
  mover.keys.emplace_back();
  mover.resting_clip = 3;
  mover.reverse_after_seconds = 2;
  EXPECT_TRUE(JointAt(mover, kWrist, 1.5).isApprox(JointAt(mover, kWrist, 2.5)));
  EXPECT_TRUE(JointAt(mover, kWrist, 1.5).isApprox(JointAt(mover, kWrist, 5.5)));
  EXPECT_GT((JointAt(mover, kWrist, 1.5) - JointAt(mover, kWrist, 0.5)).norm(), 0.1);
}

TEST(Placement, AnArmMayPassOverATableButNotThroughAWall) {
  Experiment experiment = BareRoom("base: s");
  Prop table("table");
  table.Box({1, -1, 0}, {2, 1, 0.75F}, Grey(0.5F));
  AddToWorld(table, experiment);
  VoxelGrid grid(experiment.scene.world);
  grid.FloodInterior({0, 0, 1});
  Venue venue(experiment, grid);
  Random random(6);
  const Model human = MakeHuman(random);
  // This clip reaches forwards by more than half a metre.
  const std::vector<Vector3i> volume = SweptVolume(human, human.FindClip("stretch").value_or(0), 1);
  const auto fits = [&](float x) {
    Member member;
    const bool does = venue.TryToStand(volume, Placed({x, 0, 0}), member);
    if (does) venue.members.push_back(member);
    return does;
  };
  EXPECT_FALSE(fits(1.5F));
  EXPECT_FALSE(fits(3.7F));
  EXPECT_TRUE(fits(0.7F));
  EXPECT_FALSE(fits(0.5F));
  EXPECT_TRUE(fits(-1));
}

TEST(Movers, KeepClearOfTheRobotTheWorldAndEachOther) {
  const Experiment experiment = MakeExperiment(
      Parse("base: d\nduration: 20\nseed: 8\ngroups: {walking: {count: 5, carrying: 1}}"), ".");
  const Backdrop backdrop(experiment.scene.world);
  std::vector<const Mover*> people;
  for (const Mover& mover : experiment.scene.movers) {
    if (mover.identity.class_name == "person") people.push_back(&mover);
  }
  ASSERT_GE(people.size(), 11);
  for (int tick = 0; tick < 200; ++tick) {
    const Vector2f robot = experiment.logs[0].At(tick / 10.).position.head<2>().cast<float>();
    for (std::size_t i = 0; i < people.size(); ++i) {
      const Vector3f at = KeyAt(*people[i], tick / 10.).position;
      ASSERT_GT((at.head<2>() - robot).norm(), 0.5);
      ASSERT_TRUE(backdrop.Touch(at, std::array{Ball{0.5F, 0.08F}, Ball{1.2F, 0.08F}}).empty());
      for (std::size_t j = 0; j < i; ++j) {
        ASSERT_GT((at - KeyAt(*people[j], tick / 10.).position).norm(), 0.25);
      }
    }
  }
}

TEST(Walkers, FollowTheirRoutePauseAndDoNotSkate) {
  const Experiment experiment = MakeExperiment(Parse(R"(base: ideal
duration: 16
world: {clutter: false}
groups: {g: {speed: 1.1, pause: 2, carrying: 1, route: [{at: [-4, 0]}, {at: [4, 0]}]}})"),
                                               ".");
  const Mover& walker = experiment.scene.movers[1];
  const Mover& load = experiment.scene.movers[2];
  int resting = 0;
  std::vector<float> slips;
  for (int tick = 0; tick < 480; ++tick) {
    const double t = tick / 30.;
    const Vector3f at = KeyAt(walker, t).position;
    if ((at - KeyAt(walker, t + 0.1).position).norm() < 1e-3) {
      resting += static_cast<int>((at - Vector3f(4, 0, 0)).norm() < 0.2);
    } else if (std::abs(at.x()) < 3) {
      const auto speed_of = [&](int joint) {
        return (JointAt(walker, joint, t + 0.01) - JointAt(walker, joint, t)).norm() / 0.01F;
      };
      slips.push_back(std::min(speed_of(kAnkle), speed_of(kAnkle + kLimbJoints)));
    }
    ASSERT_LT((WorldFromMover(experiment, load, t).translation() -
               JointAt(walker, kWrist + kLimbJoints, t))
                  .norm(),
              0.5);
  }
  // Two seconds, and the turn on the spot.
  EXPECT_GE(resting, 60);
  EXPECT_LT(resting, 85);
  std::ranges::sort(slips);
  EXPECT_LT(slips[slips.size() / 2], 0.35);
}

TEST(Staging, AddingAGroupChangesNothingElse) {
  const std::string plain =
      "base: s\nduration: 5\ngroups: {a: {kind: posed, count: 3}, b: {count: 2}";
  const Experiment before = MakeExperiment(Parse(plain + "}"), ".");
  const Experiment after = MakeExperiment(Parse(plain + ", c: {kind: flying, count: 4}}"), ".");
  ASSERT_EQ(after.scene.movers.size(), before.scene.movers.size() + 4);
  EXPECT_TRUE((before.logs[0].At(5).position == after.logs[0].At(5).position).all());
  for (std::size_t i = 0; i < before.scene.movers.size(); ++i) {
    EXPECT_EQ(KeyAt(before.scene.movers[i], 4).position, KeyAt(after.scene.movers[i], 4).position);
  }
}

TEST(Staging, TheRoverTakesOneLoopInAllItsWorldsWithTheLeaderAhead) {
  const Experiment bare = MakeExperiment(LoadScenario("low-texture", "."), ".");
  const Experiment led = MakeExperiment(LoadScenario("dynamic", "."), ".");
  AlignedBox3f seen;
  for (std::size_t step = kWarmUpSteps; step < led.logs[0].steps.size(); ++step) {
    const JointState& rover = led.logs[0].steps[step].state;
    const JointState& leader = led.logs[1].steps[step].state;
    ASSERT_TRUE((rover.position == bare.logs[0].steps[step].state.position).all());
    seen.extend(Eigen::Vector3d((rover.position - leader.position).head<2>().matrix().norm(),
                                leader.velocity.head<2>().matrix().norm(), rover.velocity[kYaw])
                    .cast<float>());
  }
  EXPECT_GT(seen.min().x(), 0.9);
  EXPECT_LT(seen.max().x(), 3);
  EXPECT_NEAR(seen.min().y(), 0.2, 0.03);
  EXPECT_NEAR(seen.max().y(), 0.75, 0.06);
  EXPECT_NEAR(seen.max().z(), 0.75, 0.051);
  EXPECT_NEAR(led.logs[0].At(128).position[kYaw], 2 * kPi, 0.01);
}

}  // namespace
}  // namespace stillmap::sim::test
