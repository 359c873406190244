#include "stillmap/visual/tracking/nearby_keyframes.h"

#include <algorithm>
#include <array>
#include <bit>
#include "stillmap/visual/depth/landmark_surface.h"

namespace stillmap {
namespace {

constexpr int kProbesPerSide = 8;
constexpr int kProbeCount = kProbesPerSide * kProbesPerSide;
constexpr int kMaxCandidates = 64;
// What showing a part of the view that is already covered is worth, against a new part.
constexpr double kRepeatWorth = 0.2;
// Of the scene's depth. From further away, surfaces look too different.
constexpr double kMaxBaselineShare = 2.0 / 3;
// Of the closest keyframe's similarity. The newest knows best what has lately come and gone.
constexpr double kMinShareForNewest = 0.6;
constexpr double kAlikeSimilarity = 0.72;

using Probes = std::array<Eigen::Vector3d, kProbeCount>;

// Spreads points over the view, out to its edges. Returns their median depth.
double PlaceProbes(const Grid& grid, const Image<Surface>& surfaces, Probes& probes) {
  std::array<int, kProbeCount> cells{};
  std::array<float, kProbeCount> depths{};
  int measured = 0;
  for (int i = 0; i < kProbeCount; ++i) {
    const int x = (2 * (i % kProbesPerSide) + 1) * grid.width() / (2 * kProbesPerSide);
    const int y = (2 * (i / kProbesPerSide) + 1) * grid.height() / (2 * kProbesPerSide);
    cells[i] = y * grid.width() + x;
    if (const float depth = surfaces[cells[i]].farthest; depth > 0) depths[measured++] = depth;
  }
  std::nth_element(depths.begin(), depths.begin() + measured / 2, depths.begin() + measured);
  const float median = measured > 0 ? depths[measured / 2] : LandmarkSurface::kUsualDepth;
  for (int i = 0; i < kProbeCount; ++i) {
    const float depth = surfaces[cells[i]].farthest;
    probes[i] = grid.PointOf(cells[i], depth > 0 ? depth : median);
  }
  return median;
}

}  // namespace

NearbyKeyframes::NearbyKeyframes(const Grid& grid) : grid_(grid) {
  candidates_.reserve(kMaxCandidates);
  ids_.reserve(kMaxCount);
}

void NearbyKeyframes::Find(const Map& map, std::span<const KeyframeId> among,
                           const Pose& camera_from_world, const Image<Surface>& surfaces) {
  Probes probes;
  depth_ = PlaceProbes(grid_, surfaces, probes);
  const Pose world_from_camera = camera_from_world.Inverse();
  const auto similarity_of = [](const Candidate& candidate) {
    return candidate.closeness * std::popcount(candidate.probes_seen) / kProbeCount;
  };

  candidates_.clear();
  closest_ = among.front();
  similarity_ = 0;
  oldest_alike_.reset();
  double newest_similarity = 0;
  for (const KeyframeId id : among) {
    const Pose keyframe_from_camera =
        map.graph.keyframe(id).shot.camera_from_world * world_from_camera;
    Candidate candidate{id, 0,
                        1 - keyframe_from_camera.translation.norm() / (kMaxBaselineShare * depth_)};
    if (candidate.closeness <= 0 || keyframe_from_camera.rotation(2, 2) <= 0) continue;
    for (int i = 0; i < kProbeCount; ++i) {
      const auto pixel = grid_.camera().Project(keyframe_from_camera * probes[i]);
      if (pixel && grid_.camera().Contains(*pixel)) candidate.probes_seen |= std::uint64_t{1} << i;
    }
    if (similarity_of(candidate) >= kAlikeSimilarity) {
      oldest_alike_ = std::min(id, oldest_alike_.value_or(id));
    }
    if (id == map.graph.newest_keyframe()) newest_similarity = similarity_of(candidate);
    if (similarity_of(candidate) > similarity_) {
      similarity_ = similarity_of(candidate);
      closest_ = id;
    }
    if (candidates_.size() < kMaxCandidates) {
      candidates_.push_back(candidate);
    } else if (Candidate& worst = *std::ranges::min_element(candidates_, {}, similarity_of);
               similarity_of(candidate) > similarity_of(worst)) {
      worst = candidate;
    }
  }
  Choose(newest_similarity > kMinShareForNewest * similarity_ ? map.graph.newest_keyframe()
                                                              : closest_);
}

void NearbyKeyframes::Choose(KeyframeId first) {
  ids_.assign(1, first);
  std::uint64_t covered = 0;
  const auto take = [&](std::vector<Candidate>::iterator candidate) {
    covered |= candidate->probes_seen;
    candidates_.erase(candidate);
  };
  const auto worth = [&](const Candidate& candidate) {
    return candidate.closeness * (std::popcount(candidate.probes_seen & ~covered) +
                                  kRepeatWorth * std::popcount(candidate.probes_seen));
  };
  if (const auto entry = std::ranges::find(candidates_, first, &Candidate::id);
      entry != candidates_.end()) {
    take(entry);
  }
  while (!candidates_.empty() && ids_.size() < kMaxCount) {
    const auto best = std::ranges::max_element(candidates_, {}, worth);
    if (best->probes_seen == 0) break;
    ids_.push_back(best->id);
    take(best);
  }
}

}  // namespace stillmap
