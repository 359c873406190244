#include "stillmap/visual/mapping/landmark_evidence.h"

namespace stillmap {
namespace {

// Against 1 for each cell of a patch of flow.
constexpr float kFoundWeight = 6;
constexpr float kMissedWeight = 3;

}  // namespace

void CollectLandmarkEvidence(const Map& map, const Grid& grid, const Matches& matches,
                             std::vector<CellEvidence>& evidence) {
  evidence.clear();
  if (grid.noise().IsMeasured()) return;
  const auto add = [&](LandmarkId id, const Eigen::Vector2d& pixel, float moved, float weight) {
    const TrackRecord& record = map.landmarks[id].record;
    weight *= record.Experience() * (1 - record.miss_rate);
    if (weight > 0) evidence.push_back({grid.CellOf(pixel), {moved, weight}});
  };
  for (const Match& match : matches.found) {
    add(match.landmark, match.pixel, match.inlier ? 0 : 1, kFoundWeight);
  }
  for (const Miss& miss : matches.missed) add(miss.landmark, miss.pixel, 1, kMissedWeight);
}

}  // namespace stillmap
