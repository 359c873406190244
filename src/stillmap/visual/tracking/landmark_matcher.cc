#include "stillmap/visual/tracking/landmark_matcher.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "stillmap/core/epipolar.h"
#include "stillmap/imaging/pyramid_patch.h"
#include "stillmap/map/guessed_landmarks.h"
#include "stillmap/visual/options.h"

namespace stillmap {
namespace {

constexpr float kManySightings = 10;
// Above any other, so that a landmark whose surface seems gone is put to the test.
constexpr float kSuspectMerit = 10;
// Beyond a change of size by 1.7 either way, a patch hardly looks like its anchor.
constexpr double kMaxAreaChange = 3;
// Only landmarks hand an unknown scale on. Given up as early, they let it grow in each turn.
constexpr double kMaxAreaChangeWithoutScale = 5;

// With a further error of `pixels` in every direction.
Eigen::Matrix2d Blunted(const Eigen::Matrix2d& information, double pixels) {
  const double variance = pixels * pixels;
  return (Eigen::Matrix2d::Identity() + variance * information).inverse() * information;
}

// Landmarks that have long been found still come first.
float MeritOf(const Landmark& landmark) {
  const TrackRecord& record = landmark.record;
  const auto sightings = static_cast<float>(landmark.sightings.size());
  const float standing = 1 + record.Experience() + std::min(sightings / kManySightings, 1.0F);
  return standing * (1 - record.miss_rate) * (1 - record.motion) *
         (record.is_transient ? static_cast<float>(kTransientWeight) : 1);
}

// After a long step, the doubt about a landmark's distance reaches further than a patch does.
template <typename Align>
std::optional<PatchMatch> SearchAlong(const Eigen::Vector2d& doubt, double cell_pixels,
                                      const Align& align) {
  const double cells = doubt.norm() / cell_pixels;
  for (const double offset : {0, 2, -2, 4}) {
    if (cells <= std::max(std::abs(offset), 1.0)) break;
    if (std::optional<PatchMatch> match = align(offset / cells * doubt)) return match;
  }
  return std::nullopt;
}

}  // namespace

LandmarkMatcher::LandmarkMatcher(const Grid& grid, bool skips_masked)
    : grid_(grid), skips_masked_(skips_masked), buckets_(grid), candidates_(buckets_.size()) {
  matches_.found.reserve(buckets_.size());
  matches_.correspondences.reserve(buckets_.size());
  matches_.missed.reserve(kTriesPerBucket * candidates_.size());
}

void LandmarkMatcher::Find(const Map& map, std::span<const KeyframeId> keyframes, const View& view,
                           const Observer& observer, const Shot& shot) {
  std::ranges::fill(candidates_, std::array<Candidate, kTriesPerBucket>{});
  was_nominated_.assign(map.landmarks.id_bound(), false);
  for (const KeyframeId keyframe : keyframes) {
    for (const LandmarkId id : map.landmarks.SeenBy(keyframe)) {
      if (was_nominated_[id]) continue;
      was_nominated_[id] = true;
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

[[gnu::flatten]] void LandmarkMatcher::Nominate(const Map& map, LandmarkId id, const View& view,
                                                const Shot& shot) {
  const Landmark& landmark = map.landmarks[id];
  const Eigen::Vector3d point = shot.camera_from_world * landmark.position;
  std::optional<Eigen::Vector2d> pixel = grid_.camera().Project(point);
  if (pixel) pixel = grid_.camera().Project(shot.AtRow(point, grid_.camera().RowPhase(*pixel)));
  const double margin = kPatchSide * LevelScale(grid_.finest_level());
  if (!pixel || !grid_.camera().Contains(*pixel, margin)) return;
  auto& bucket = candidates_[buckets_.IndexOf(*pixel)];
  const int cell = grid_.CellOf(*pixel);
  if (skips_masked_ && view.MarkAt(cell) != Mark::kNone) return;
  const Surface& surface = view.surfaces[cell];
  const auto depth = static_cast<float>(point.z());
  if (Hides(surface, depth, grid_.noise())) return;
  const bool seen_through = SeesThrough(surface, depth, grid_.noise());
  Candidate candidate{id, seen_through ? kSuspectMerit : MeritOf(landmark), seen_through, *pixel};
  for (Candidate& rival : bucket) {
    if (candidate.merit > rival.merit) std::swap(candidate, rival);
  }
}

bool LandmarkMatcher::Search(const Map& map, const Candidate& candidate, const View& view,
                             const Observer& observer, const Shot& shot) {
  const Landmark& landmark = map.landmarks[candidate.landmark];
  const Sighting& anchor = landmark.sightings.front();
  const Keyframe& keyframe = map.graph.keyframe(anchor.keyframe);
  const KeyframeView& stored = map.views.at(anchor.keyframe);
  const Pose camera_from_anchor =
      shot.camera_from_world * keyframe.shot.camera_from_world.Inverse();
  // The surface's slope comes from the view that knows it best.
  const Eigen::Matrix2d warp = keyframe.scale == Scale::kMeasured
                                   ? PixelWarp(grid_.camera(), camera_from_anchor,
                                               keyframe.shot.camera_from_world * landmark.position,
                                               SlopeAt(grid_, stored.images->rgbd, anchor.pixel))
                                         .inverse()
                                         .eval()
                                   : PixelWarp(grid_.camera(), camera_from_anchor.Inverse(),
                                               shot.camera_from_world * landmark.position,
                                               SlopeAt(grid_, view.surfaces, candidate.pixel));
  const double area_change = warp.determinant();
  const double limit = keyframe.KnowsScale() ? kMaxAreaChange : kMaxAreaChangeWithoutScale;
  if (!(area_change > 1 / limit && area_change < limit)) {
    if (candidate.seen_through) {
      matches_.missed.push_back({candidate.landmark, true, candidate.pixel});
    }
    return false;
  }

  const double depth = (shot.camera_from_world * landmark.position).z();
  const double drift = observer.depth().DriftPixels() * LevelScale(grid_.finest_level()) *
                       (camera_from_anchor.translation.norm() / depth);
  const auto align_from = [&](const Eigen::Vector2d& start, int coarsest) {
    return AlignThroughPyramid(stored.images->pyramid, anchor.pixel, warp, view.pyramid, start,
                               {coarsest, grid_.patch_level(), grid_.finest_level()});
  };
  std::optional<PatchMatch> match = align_from(candidate.pixel, grid_.level() - 1);
  if (!match && IsGuessed(landmark) && landmark.record.hits == 0) {
    const Eigen::Vector2d doubt =
        InverseDepthOf(map, landmark).sigma * grid_.camera().intrinsics().fx *
        Parallax(camera_from_anchor.translation, grid_.camera().RayOf(candidate.pixel));
    match = SearchAlong(doubt, LevelScale(grid_.level()), [&](const Eigen::Vector2d& offset) {
      return align_from(candidate.pixel + offset, grid_.level());
    });
  }
  const std::optional<Observation> observation =
      match && grid_.camera().Contains(match->centre)
          ? observer.Observe(match->centre, Blunted(match->information, drift), depth)
          : std::nullopt;
  if (!match || !observation) {
    matches_.missed.push_back({candidate.landmark, candidate.seen_through, candidate.pixel});
    return false;
  }
  matches_.found.push_back(
      {.landmark = candidate.landmark, .pixel = match->centre, .observation = *observation});
  matches_.correspondences.push_back({landmark.position, *observation});
  if (IsGuessed(landmark)) {
    AllowForDoubt(map, landmark, camera_from_anchor.translation,
                  matches_.correspondences.back().observation);
  }
  return true;
}

}  // namespace stillmap
