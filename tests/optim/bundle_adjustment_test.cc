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
