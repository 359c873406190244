#include "stillmap/optim/bundle_adjustment.h"

#include <algorithm>

#include "support/bundles.h"
#include "support/checks.h"

namespace stillmap::test {
namespace {

double WorstPoseDistance(const BundleProblem& a, const BundleProblem& b) {
  double worst = 0;
  for (std::size_t i = 0; i < a.cameras.size(); ++i) {
    worst = std::max(
        worst, Distance(a.cameras[i].shot.camera_from_world, b.cameras[i].shot.camera_from_world));
  }
  return worst;
}

TEST(BundleAdjustment, RecoversPosesAndTheReadoutTime) {
  for (const double readout : {0.0, 0.026}) {
    const BundleProblem truth = MakeBundle({.readout_seconds = readout});
    BundleProblem problem = Disturbed(truth);
    AdjustBundle(problem, 30);
    EXPECT_LT(WorstPoseDistance(problem, truth), 1e-4);
    EXPECT_NEAR(problem.readout.seconds, readout, 3e-4);
    EXPECT_LT(problem.readout.sigma_seconds, 0.003);
  }
}

TEST(BundleAdjustment, ReachesTheMinimumThatCeresFinds) {
  const BundleProblem truth =
      MakeBundle({.readout_seconds = 0.02, .noise_sigmas = 1, .outlier_share = 0.05});
  BundleProblem ours = Disturbed(truth);
  BundleProblem theirs = ours;
  AdjustBundle(ours, 50);
  AdjustBundleWithCeres(theirs, 100);
  EXPECT_NEAR(SightingCost(ours) / SightingCost(theirs), 1, 0.01);
  EXPECT_LT(WorstPoseDistance(ours, theirs), 5e-4);
  EXPECT_NEAR(ours.readout.seconds, theirs.readout.seconds, 2e-4);
}

TEST(BundleAdjustment, FindsAWarpOfTheDepthsInAFewSteps) {
  const BundleProblem truth = MakeBundle({});
  BundleProblem problem = truth;
  const CalibrationWarp warp{{0.004, -0.002, 0.003, 0.001}};
  for (BundleProblem::Camera& camera : problem.cameras) camera.has_warp = true;
  for (BundleProblem::Sighting& sighting : problem.sightings) {
    sighting.observation.value.z() -= warp.At(sighting.observation.value.head<2>()).z();
  }
  // Only exact derivatives converge this fast.
  AdjustBundle(problem, 3);
  EXPECT_LT((problem.warp_change.coefficients - warp.coefficients).norm(), 1e-6);
  EXPECT_LT(WorstPoseDistance(problem, truth), 1e-6);
}

TEST(BundleAdjustment, FindsALenssRadialDistortion) {
  BundleProblem problem = MakeBundle({});
  problem.warp.kind = problem.warp_change.kind = CalibrationWarp::Kind::kLens;
  for (BundleProblem::Camera& camera : problem.cameras) camera.has_warp = true;
  for (BundleProblem::Sighting& sighting : problem.sightings) {
    auto ray = sighting.observation.value.head<2>();
    ray *= 1 - 0.01 * ray.squaredNorm() / (1 + ray.squaredNorm());
  }
  AdjustBundle(problem, 10);
  EXPECT_NEAR(problem.warp_change.coefficients[0], 0.01, 1e-4);
}

TEST(BundleAdjustment, BringsAPointBackFromTheHorizonAndSendsOneThere) {
  BundleProblem problem = MakeBundle({});
  const Eigen::Vector3d near = problem.points[0];
  problem.points[0] *= 100;
  for (BundleProblem::Sighting& sighting : problem.sightings) {
    if (sighting.point == 1) {
      sighting.observation =
          ExactObservation(problem.cameras[sighting.camera].shot, 1e6 * problem.points[1]);
    }
    if (sighting.point <= 1) sighting.observation.depth_whitening = 0;
    if (sighting.point <= 1) sighting.observation.ray_whitening /= 100;
  }
  AdjustBundle(problem, 20);
  EXPECT_LT((problem.points[0] - near).norm(), 0.05);
  EXPECT_GT(problem.points[1].z(), 50);
}

TEST(BundleAdjustment, LeavesFixedCamerasAndUnseenOnesAlone) {
  BundleProblem before = Disturbed(MakeBundle({}));
  before.free_cameras = 5;
  std::erase_if(before.sightings, [](const auto& sighting) { return sighting.camera == 3; });
  BundleProblem after = before;
  AdjustBundle(after, 5);
  EXPECT_LT(SightingCost(after), SightingCost(before) / 2);
  for (const int i : {0, 3, 5}) {
    EXPECT_LT(
        Distance(after.cameras[i].shot.camera_from_world, before.cameras[i].shot.camera_from_world),
        1e-12);
  }
}

}  // namespace
}  // namespace stillmap::test
