#include "stillmap/backend/keyframe_culling.h"

#include <algorithm>
#include <optional>
#include "stillmap/map/map_edits.h"

namespace stillmap {
namespace {

// The latest keyframes' landmarks have had no chance to be seen again.
constexpr int kSparedNewest = 3;
constexpr std::size_t kWellSeenSightings = 4;
constexpr double kMaxNeedToCull = 0.1;
// Keyframes within this distance, and 11 degrees, show the same.
constexpr double kTwinMetres = 0.2;
constexpr double kTwinCosine = 0.98;
constexpr int kMaxTwins = 10;

// Of its landmarks that were seen again, the share that need it: as their anchor, or because few
// other keyframes see them.
double NeedFor(const Map& map, KeyframeId id) {
  int needing = 0;
  int confirmed = 0;
  for (const LandmarkId landmark : map.landmarks.SeenBy(id)) {
    const std::vector<Sighting>& sightings = map.landmarks[landmark].sightings;
    if (sightings.size() == 1) continue;
    ++confirmed;
    if (sightings.size() < kWellSeenSightings || sightings.front().keyframe == id) ++needing;
  }
  return confirmed == 0 ? 1 : static_cast<double>(needing) / confirmed;
}

bool HasManyTwins(const Map& map, KeyframeId id) {
  const Pose world_from_keyframe = map.graph.PoseOf(id).Inverse();
  const auto is_twin = [&](const Neighbour& other) {
    const Pose offset = map.graph.PoseOf(other.id) * world_from_keyframe;
    return offset.translation.norm() < kTwinMetres && offset.rotation(2, 2) > kTwinCosine;
  };
  return std::ranges::count_if(map.landmarks.covisible(id), is_twin) >= kMaxTwins;
}

}  // namespace

void CullRedundantKeyframe(Map& map, KeyframeId newest) {
  std::optional<KeyframeId> redundant;
  double least_need = 1;
  for (const KeyframeId id : map.landmarks.Neighbours(newest)) {
    if (id > newest - kSparedNewest || map.graph.HoldsPose(id)) continue;
    const double need = NeedFor(map, id);
    if (need < least_need && (need < kMaxNeedToCull || HasManyTwins(map, id))) {
      least_need = need;
      redundant = id;
    }
  }
  if (redundant) RemoveKeyframe(map, *redundant, map.landmarks.Neighbours(*redundant).front());
}

}  // namespace stillmap
