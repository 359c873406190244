#include "stillmap/slam/keyframe_culling.h"

#include <algorithm>

namespace stillmap {
namespace {

// The latest keyframes' landmarks have had no chance to be seen again.
constexpr int kSparedNewest = 3;
constexpr std::size_t kWellSeenSightings = 4;
constexpr double kMaxNeedToCull = 0.1;

// Of its landmarks that were seen again, the share that need it: as their anchor, or because few
// other keyframes see them.
double NeedFor(const Map& map, KeyframeId id) {
  int needing = 0;
  int confirmed = 0;
  for (const LandmarkId landmark : map.keyframe(id).landmarks) {
    const std::vector<Sighting>& sightings = map.landmark(landmark).sightings;
    if (sightings.size() == 1) continue;
    ++confirmed;
    if (sightings.size() < kWellSeenSightings || sightings.front().keyframe == id) ++needing;
  }
  return confirmed == 0 ? 1 : static_cast<double>(needing) / confirmed;
}

}  // namespace

std::optional<KeyframeId> CullRedundantKeyframe(Map& map) {
  const KeyframeId newest = map.newest_keyframe();
  std::optional<KeyframeId> redundant;
  double least_need = kMaxNeedToCull;
  for (const KeyframeId id : map.Neighbours(newest)) {
    if (id > newest - kSparedNewest || id == map.keyframes().begin()->first) continue;
    if (const double need = NeedFor(map, id); need < least_need) {
      least_need = need;
      redundant = id;
    }
  }
  if (redundant) map.RemoveKeyframe(*redundant, map.Neighbours(*redundant).front());
  return redundant;
}

}  // namespace stillmap
