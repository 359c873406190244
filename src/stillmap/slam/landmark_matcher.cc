#include "stillmap/slam/landmark_matcher.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "stillmap/slam/distant_landmarks.h"
#include "stillmap/vision/patch.h"

namespace stillmap {
namespace {

constexpr float kManySightings = 10;
// Above any other, so that a landmark whose surface seems gone is put to the test.
constexpr float kSuspectMerit = 10;
constexpr double kMinCorrelation = 0.8;
constexpr double kTinyInformation = 1e-6;
// Beyond a change of size by 1.7 either way, a patch no longer looks like its anchor.
constexpr double kMaxAreaChange = 3;

// Landmarks that have long been found still come first.
float MeritOf(const Landmark& landmark) {
  const TrackRecord& record = landmark.record;
  const auto sightings = static_cast<float>(landmark.sightings.size());
  const float standing = 1 + record.Experience() + std::min(sightings / kManySightings, 1.0F);
  return standing * (1 - record.miss_rate) * (1 - record.motion);
}

PatchMatch Fuse(const PatchMatch& coarse, const PatchMatch& fine) {
  const Eigen::Matrix2d sum = coarse.information + fine.information;
  const Eigen::Matrix2d covariance =
      (sum + kTinyInformation * Eigen::Matrix2d::Identity()).inverse();
  return {fine.centre + covariance * coarse.information * (coarse.centre - fine.centre), sum,
          fine.correlation};
}

// Aligns from coarse to fine, and fuses the levels that fit: a blurred image has nothing on its
// finest. The result is in full-size pixels.
std::optional<PatchMatch> AlignThroughPyramid(const Grid& grid, const Pyramid& anchor,
                                              const Eigen::Vector2d& anchor_pixel,
                                              const Eigen::Matrix2d& warp, const Pyramid& current,
                                              Eigen::Vector2d pixel) {
  const int coarsest = grid.level() - 1;
  std::optional<PatchMatch> fused;
  for (int level = coarsest; level >= grid.finest_level(); --level) {
    Patch patch;
    if (!SamplePatch(anchor[level], ToLevel(anchor_pixel, level), warp, patch)) continue;
    const std::optional<PatchMatch> match =
        AlignPatch(patch, current[level], ToLevel(pixel, level));
    if (!match || match->correlation < kMinCorrelation) continue;
    pixel = FromLevel(match->centre, level);
    // The coarsest patch is too wide to belong to one surface. It only leads the way.
    if (level == coarsest) continue;
    const double scale = LevelScale(level);
    const PatchMatch found{pixel, match->information / (scale * scale), match->correlation};
    fused = fused ? Fuse(*fused, found) : found;
  }
  if (fused && !grid.camera().Contains(fused->centre)) return std::nullopt;
  return fused;
}

}  // namespace

LandmarkMatcher::LandmarkMatcher(const Grid& grid)
    : grid_(grid), buckets_(grid), candidates_(buckets_.size()) {
  matches_.found.reserve(buckets_.size());
  matches_.correspondences.reserve(buckets_.size());
  matches_.missed.reserve(kTriesPerBucket * candidates_.size());
}

void LandmarkMatcher::Find(const Map& map, std::span<const KeyframeId> keyframes, const View& view,
                           const Observer& observer, const Shot& shot) {
  std::ranges::fill(candidates_, std::array<Candidate, kTriesPerBucket>{});
  for (const KeyframeId keyframe : keyframes) {
    for (const LandmarkId id : map.keyframe(keyframe).landmarks) {
      Nominate(map, id, view, shot);
    }
  }
  matches_.Clear();
  for (const auto& bucket : candidates_) {
    for (const Candidate& candidate : bucket) {
      if (candidate.landmark < 0 || Search(map, candidate, view, observer, shot)) break;
    }
  }
}

void LandmarkMatcher::Nominate(const Map& map, LandmarkId id, const View& view, const Shot& shot) {
  const Landmark& landmark = map.landmark(id);
  const Eigen::Vector3d point = shot.camera_from_world * landmark.position;
  std::optional<Eigen::Vector2d> pixel = grid_.camera().Project(point);
  if (pixel) pixel = grid_.camera().Project(shot.AtRow(point, grid_.camera().RowPhase(*pixel)));
  const double margin = kPatchSide * LevelScale(grid_.finest_level());
  if (!pixel || !grid_.camera().Contains(*pixel, margin)) return;
  auto& bucket = candidates_[buckets_.IndexOf(*pixel)];
  if (std::ranges::find(bucket, id, &Candidate::landmark) != bucket.end()) return;
  const Surface& surface = view.surfaces[grid_.CellOf(*pixel)];
  const auto depth = static_cast<float>(point.z());
  if (Hides(surface, depth)) return;
  const bool seen_through = SeesThrough(surface, depth);
  Candidate candidate{id, seen_through ? kSuspectMerit : MeritOf(landmark), seen_through, *pixel};
  for (Candidate& rival : bucket) {
    if (candidate.merit > rival.merit) std::swap(candidate, rival);
  }
}

bool LandmarkMatcher::Search(const Map& map, const Candidate& candidate, const View& view,
                             const Observer& observer, const Shot& shot) {
  const Landmark& landmark = map.landmark(candidate.landmark);
  const Sighting& anchor = landmark.sightings.front();
  const Keyframe& keyframe = map.keyframe(anchor.keyframe);
  const Pose camera_from_anchor =
      shot.camera_from_world * keyframe.shot.camera_from_world.Inverse();
  const Eigen::Matrix2d warp = PixelWarp(grid_.camera(), camera_from_anchor,
                                         keyframe.shot.camera_from_world * landmark.position,
                                         SlopeAt(grid_, keyframe.images->relief, anchor.pixel));
  const double area_change = warp.determinant();
  if (!(area_change > 1 / kMaxAreaChange && area_change < kMaxAreaChange)) {
    if (candidate.seen_through) matches_.missed.push_back({candidate.landmark, true});
    return false;
  }

  const double depth = (shot.camera_from_world * landmark.position).z();
  const std::optional<PatchMatch> match = AlignThroughPyramid(
      grid_, keyframe.images->pyramid, anchor.pixel, warp.inverse(), view.pyramid, candidate.pixel);
  const std::optional<Observation> observation =
      match ? observer.Observe(match->centre, match->information, depth) : std::nullopt;
  if (!match || !observation) {
    matches_.missed.push_back({candidate.landmark, candidate.seen_through});
    return false;
  }
  matches_.found.push_back(
      {.landmark = candidate.landmark, .pixel = match->centre, .observation = *observation});
  matches_.correspondences.push_back({landmark.position, *observation});
  if (IsDistant(anchor.observation)) {
    AllowForDoubt(InverseDepthDoubt(map, landmark), camera_from_anchor.translation,
                  matches_.correspondences.back().observation);
  }
  return true;
}

}  // namespace stillmap
