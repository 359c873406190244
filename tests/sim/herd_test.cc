#include "sim/fixtures.h"
#include "stillmap/sim/assets/zebra.h"
#include "stillmap/sim/staging.h"

namespace stillmap::sim::test {
namespace {

TEST(Herd, StandsOnTheHillsWithNoBodyInAnother) {
  const Experiment experiment = MakeExperiment(Parse(R"(
duration: 0.1 s
world: {kind: savanna, hills: 5 m, clutter: off}
groups: {zebras: {kind: herd, count: 40, spread: 12 m, clips: [idle]}}
robots: {drone: {drive: {mode: hold}}})"),
                                               ".");
  const Backdrop backdrop(experiment.scene.world);
  std::vector<Vector3f> bodies;
  float highest = 0;
  for (const Mover& mover : experiment.scene.movers) {
    if (mover.identity.class_name != "zebra") continue;
    const Transform pose = ToTransform(mover.keys[0]);
    const std::vector<Transform> joints = JointFrames(*mover.model, PostureAt(mover, 0), pose);
    for (int leg = 0; leg < 4; ++leg) {
      const Vector3f hoof = joints[kFirstLeg + leg * kLegJoints + kLegHoof].translation();
      const Ray down{hoof + 0.5F * Vector3f::UnitZ(), -Vector3f::UnitZ()};
      EXPECT_NEAR(backdrop.Trace(down, WindowPanes::kHit).distance, 0.53F, 0.1F);
      highest = std::max(highest, hoof.z());
    }
    const std::vector<Vector3f> others = bodies;
    for (const float x : {-0.5F, 0.F, 0.5F}) {
      const Vector3f& own = bodies.emplace_back(pose * Vector3f(x, 0, 1));
      for (const Vector3f& other : others) ASSERT_GT((own - other).norm(), 0.5F);
    }
  }
  EXPECT_GT(bodies.size(), 3 * 15);
  EXPECT_GT(highest, 0.5F);
}

TEST(Zebra, HasGaitsThatGrowFasterAndGrazesWithItsNoseAtTheGround) {
  Random random(1);
  const Model model = MakeZebra(random);
  const auto clip = [&](const char* name) { return model.clips[model.FindClip(name).value_or(0)]; };
  EXPECT_GT(clip("walk").ground_speed, 0.5F);
  EXPECT_GT(clip("trot").ground_speed, clip("walk").ground_speed);
  EXPECT_GT(clip("gallop").ground_speed, clip("trot").ground_speed);
  const int nose = model.FindJoint(std::array<std::string_view, 1>{"nose"}).value_or(0);
  EXPECT_NEAR(
      JointFrames(model, clip("graze").frames[0], Transform::Identity())[nose].translation().z(),
      0.15F, 0.15F);
}

}  // namespace
}  // namespace stillmap::sim::test
