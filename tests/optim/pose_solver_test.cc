#include "stillmap/optim/pose_solver.h"

#include <vector>

#include "support/bundles.h"
#include "support/checks.h"
#include "support/random.h"

namespace stillmap::test {
namespace {

void AddGroup(const Shot& shot, int count, double weight, double ransac_weight,
              std::vector<Correspondence>& correspondences) {
  Random random(count);
  for (int i = 0; i < count; ++i) {
    const Eigen::Vector3d point = random.VisiblePoint(1, 4);
    correspondences.push_back({point, ExactObservation(shot, point), weight, ransac_weight});
  }
}

TEST(PoseSolver, RecoversPoseAndSweep) {
  Random random;
  const Shot truth{random.NextPose(0.02, 0.01), random.Step(0, 0.01)};
  std::vector<Correspondence> correspondences;
  AddGroup(truth, 100, 1, 1, correspondences);
  const Shot found = FindConsensusShot(correspondences, {.shot = {}, .sweep_sigma_radians = 1}, {});
  EXPECT_LT(Distance(found.camera_from_world, truth.camera_from_world), 1e-4);
  EXPECT_LT((found.sweep - truth.sweep).norm(), 1e-4);
}

TEST(PoseSolver, FollowsTheVotesNotTheCountOrTheStart) {
  const Shot room{Pose::FromStep(0.02 * Vector6d::Unit(4))};
  const Shot mover;
  std::vector<Correspondence> correspondences;
  AddGroup(room, 40, 1, 1, correspondences);
  AddGroup(mover, 160, 1, 0.15, correspondences);
  const Shot found = FindConsensusShot(correspondences, {}, mover);
  EXPECT_LT(Distance(found.camera_from_world, room.camera_from_world), 1e-4);
  EXPECT_TRUE(Agrees(correspondences.front(), found));
  EXPECT_FALSE(Agrees(correspondences.back(), found));
}

TEST(PoseSolver, WeightsSilenceAMoverTooSlowToBeAnOutlier) {
  const auto error_with = [](double weight) {
    std::vector<Correspondence> correspondences;
    AddGroup({}, 60, 1, 1, correspondences);
    AddGroup({Pose::FromStep(0.0015 * Vector6d::Unit(4))}, 61, weight, 1, correspondences);
    return Distance(RefineShot(correspondences, {}, {}).camera_from_world, {});
  };
  EXPECT_GT(error_with(1), 5e-4);
  EXPECT_LT(error_with(0.02), 5e-5);
}

TEST(PoseSolver, FallsBackOnThePrior) {
  const ShotPrior prior{{Random().NextPose(0.05, 0.05)}, 0.1, 0.1};
  EXPECT_LT(Distance(RefineShot({}, prior, {}).camera_from_world, prior.shot.camera_from_world),
            1e-9);
}

}  // namespace
}  // namespace stillmap::test
