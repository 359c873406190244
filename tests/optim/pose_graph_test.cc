#include "stillmap/optim/pose_graph.h"

#include "support/bundles.h"
#include "support/checks.h"
#include "support/random.h"

namespace stillmap::test {
namespace {

TEST(Link, JacobiansMatchNumericDifferences) {
  Random random;
  for (int i = 0; i < 10; ++i) {
    const Pose a = random.NextPose(2, 1);
    const Pose b = random.NextPose(2, 1);
    const Link link{0, 1, (b * a.Inverse()).Stepped(random.Step(0.1 * i, 0.1 * i))};
    const LinkJacobians jacobians = JacobiansOf(link, a, b);
    const auto by_a = [&](const Vector6d& step) { return link.Residual(a.Stepped(step), b); };
    const auto by_b = [&](const Vector6d& step) { return link.Residual(a, b.Stepped(step)); };
    EXPECT_LT((NumericJacobian<6, 6>(by_a) - jacobians.by_a).norm(), 1e-6);
    EXPECT_LT((NumericJacobian<6, 6>(by_b) - jacobians.by_b).norm(), 1e-6);
  }
}

TEST(PoseGraph, ReachesTheMinimumThatCeresFinds) {
  PoseGraph ours = MakeRing(60);
  PoseGraph theirs = ours;
  const double before = ours.Cost();
  Relax(ours, 20);
  RelaxWithCeres(theirs, 50);
  ASSERT_GT(before, 10 * theirs.Cost());
  EXPECT_NEAR(ours.Cost() / theirs.Cost(), 1, 1e-3);
  for (std::size_t i = 0; i < ours.sensor_from_world.size(); ++i) {
    EXPECT_LT(Distance(ours.sensor_from_world[i], theirs.sensor_from_world[i]), 2e-3);
  }
}

TEST(BundleAdjustment, ALinkPlacesACameraThatSeesNothing) {
  const BundleProblem truth = MakeBundle({});
  BundleProblem problem = Disturbed(truth);
  std::erase_if(problem.sightings, [](const auto& sighting) { return sighting.camera == 3; });
  const Pose& lonely = truth.cameras[3].shot.camera_from_world;
  problem.links.push_back({4, 3, lonely * truth.cameras[4].shot.camera_from_world.Inverse(),
                           1e4 * Matrix6d::Identity()});
  AdjustBundle(problem, 30);
  EXPECT_LT(Distance(problem.cameras[3].shot.camera_from_world, lonely), 1e-4);
}

}  // namespace
}  // namespace stillmap::test
