#include "stillmap/optim/pose_graph.h"

#include <numbers>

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
  for (std::size_t i = 0; i < ours.nodes.size(); ++i) {
    EXPECT_LT(Distance(ours.nodes[i].sensor_from_world, theirs.nodes[i].sensor_from_world), 2e-3);
  }
}

TEST(PoseGraph, JacobiansMatchNumericDifferences) {
  using Change = Eigen::Matrix<double, 7, 1>;
  Random random;
  const PoseGraph::Node a{random.NextPose(2, 1), true, true, 0.3};
  const PoseGraph::Node b{random.NextPose(2, 1), true, true, -0.2};
  const PoseGraph::Edge edge{{0, 1, random.NextPose(1, 0.5)}, 0.1};
  const auto changed = [](PoseGraph::Node node, const Change& change) {
    node.sensor_from_world = node.sensor_from_world.Stepped(change.head<6>());
    node.growth += change[6];
    return node;
  };
  const auto by_a = [&](const Change& change) { return edge.Residual(changed(a, change), b); };
  const auto by_b = [&](const Change& change) { return edge.Residual(a, changed(b, change)); };
  EXPECT_LT((NumericJacobian<7, 7>(by_a) - JacobiansOf(edge, a, b).by_a).norm(), 1e-6);
  EXPECT_LT((NumericJacobian<7, 7>(by_b) - JacobiansOf(edge, a, b).by_b).norm(), 1e-6);
}

TEST(PoseGraph, UndoesADriftOfScale) {
  constexpr int kCount = 40;
  constexpr double kDrift = 0.01;
  const Pose step =
      Pose::FromStep((Vector6d() << 0.3, 0, 0, 0, 2 * std::numbers::pi / kCount, 0).finished());
  PoseGraph graph;
  Pose drifted;
  for (int i = 0; i < kCount; ++i) {
    graph.nodes.push_back({drifted, i > 0, true});
    const Pose seen = step.Scaled(std::exp(kDrift * i));
    drifted = seen * drifted;
    const bool closes = i + 1 == kCount;
    graph.edges.push_back({{i, (i + 1) % kCount, seen, 1e4 * Matrix6d::Identity()},
                           closes ? kDrift * i : 0,
                           closes ? 1e7 : 1e4});
  }
  Relax(graph, 20);
  Pose truth;
  for (int i = 0; i < kCount; ++i, truth = step * truth) {
    EXPECT_LT(Distance(graph.nodes[i].sensor_from_world, truth), 1e-3);
    EXPECT_NEAR(graph.nodes[i].growth, -kDrift * i, 1e-3);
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
