#include "stillmap/visual/mapping/landmark_cloud.h"

#include "stillmap/map/guessed_landmarks.h"
#include "stillmap/visual/scene_priors.h"

namespace stillmap {
namespace {

// A landmark that was never found again may have been on anything.
constexpr int kMinHitsToExport = 2;

}  // namespace

std::vector<ColouredPoint> PointsOf(const Map& map, MapId map_id) {
  std::vector<ColouredPoint> points;
  for (LandmarkId id = 0; id < map.landmarks.id_bound(); ++id) {
    const Landmark& landmark = map.landmarks[id];
    if (!map.landmarks.Has(id) || landmark.record.hits < kMinHitsToExport) continue;
    if (landmark.record.is_transient) continue;
    const Sighting& anchor = landmark.sightings[0];
    const auto [inverse_depth, doubt] = InverseDepthOf(map, landmark);
    // A stereo pair measures even the horizon, as about zero.
    const bool is_placed =
        doubt < (IsGuessed(landmark) ? kWellPlacedDoubt : kRoughlyPlacedDoubt) * inverse_depth;
    if (is_placed && map.graph.keyframe(anchor.keyframe).map_id == map_id) {
      points.push_back({landmark.position.cast<float>(), landmark.colour});
    }
  }
  return points;
}

}  // namespace stillmap
