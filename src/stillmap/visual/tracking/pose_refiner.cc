#include "stillmap/visual/tracking/pose_refiner.h"

#include "stillmap/core/cpu_time.h"
#include "stillmap/visual/tracking/ransac_weights.h"

namespace stillmap {
namespace {

// Whatever is too near to have depth hides landmarks unnoticed, and offers chance matches.
constexpr double kRansacWeightWithoutDepth = 0.2;
constexpr double kNewLandmarkTrust = 0.07;

// A landmark earns its say by being found where it should be.
double TrustOf(const TrackRecord& record) {
  const double earned = std::min(kNewLandmarkTrust + 2 * record.Experience(), 1.0);
  return earned * (1 - record.motion) * (1 - record.miss_rate);
}

}  // namespace

PoseRefiner::PoseRefiner(const Grid& grid, MotionMode mode, double& matching_seconds,
                         double& pose_seconds)
    : grid_(grid),
      mode_(mode),
      matching_seconds_(matching_seconds),
      pose_seconds_(pose_seconds),
      nearby_(grid),
      matcher_(grid, mode == MotionMode::kMask) {}

Fix PoseRefiner::Locate(const Map& map, const Neighbourhood& neighbourhood, const View& view,
                        const Observer& observer, const Pose& guess, const ShotPrior& prior) {
  const Shot start{guess, prior.shot.sweep};
  {
    const ScopedCpuTimer timer(matching_seconds_);
    nearby_.Find(map, neighbourhood.ids(), guess, view.surfaces);
    matcher_.Find(map, nearby_.ids(), view, observer, start);
  }
  const ScopedCpuTimer timer(pose_seconds_);
  Matches& matches = matcher_.matches();
  for (std::size_t i = 0; i < matches.found.size(); ++i) {
    const TrackRecord& record = map.landmarks[matches.found[i].landmark].record;
    Correspondence& correspondence = matches.correspondences[i];
    const bool has_depth = correspondence.observation.depth_whitening > 0;
    correspondence.weight = WeightOf(record.motion, mode_);
    correspondence.ransac_weight = TrustOf(record) * (has_depth ? 1 : kRansacWeightWithoutDepth);
    if (record.is_transient) {
      correspondence.weight *= kTransientWeight;
      correspondence.ransac_weight *= kTransientWeight;
    }
  }
  WeighByExtent(matches.correspondences);
  return MarkInliers(FindConsensusShot(matches.correspondences, prior, start), prior);
}

Fix PoseRefiner::Refit(const Fix& fix) {
  const ScopedCpuTimer timer(pose_seconds_);
  return MarkInliers(RefineShot(matches().correspondences, fix.prior, fix.shot), fix.prior);
}

Matrix6d PoseRefiner::InformationOf(const Fix& fix) const {
  const Matches& matches = matcher_.matches();
  Matrix6d information = fix.prior.measured.information;
  for (std::size_t i = 0; i < matches.found.size(); ++i) {
    if (!matches.found[i].inlier) continue;
    const Correspondence& seen = matches.correspondences[i];
    information += seen.weight * PoseInformation(seen.observation, fix.shot, seen.point_in_world);
  }
  return information;
}

Fix PoseRefiner::MarkInliers(const Shot& shot, const ShotPrior& prior) {
  Matches& matches = matcher_.matches();
  Fix fix{shot, prior};
  for (std::size_t i = 0; i < matches.found.size(); ++i) {
    matches.found[i].inlier = Agrees(matches.correspondences[i], shot);
    if (matches.found[i].inlier) ++fix.inliers;
  }
  fix.support = MeasureSupport(matches, grid_);
  return fix;
}

}  // namespace stillmap
