#include "stillmap/map/map_edits.h"

namespace stillmap {
namespace {

void ForgetWhatItSaw(Map& map, KeyframeId id) {
  map.landmarks.RemoveSightingsOf(id);
  map.views.erase(id);
  map.submaps.erase(id);
}

}  // namespace

void RemoveKeyframe(Map& map, KeyframeId id, KeyframeId heir) {
  ForgetWhatItSaw(map, id);
  map.graph.Remove(id, heir);
}

void RemoveMap(Map& map, MapId map_id) {
  std::erase_if(map.objects, [&](const MapObject& object) {
    return map.graph.Locate(object.views.front().keyframe).map_id == map_id;
  });
  for (const KeyframeId id : map.graph.KeyframesOf(map_id)) ForgetWhatItSaw(map, id);
  map.graph.RemoveAllOf(map_id);
}

void Deform(Map& map, const std::map<KeyframeId, Correction>& corrections) {
  map.graph.Move(corrections);
  for (const auto& [id, correction] : corrections) {
    map.landmarks.Follow(id, correction);
    const auto view = map.views.find(id);
    if (correction.scale == 1 || view == map.views.end()) continue;
    for (StillCell& cell : view->second.background.pixels()) {
      cell.depth *= static_cast<float>(correction.scale);
    }
  }
}

void MoveMap(Map& map, MapId map_id, const Correction& correction) {
  std::map<KeyframeId, Correction> corrections;
  for (const KeyframeId id : map.graph.KeyframesOf(map_id)) corrections[id] = correction;
  Deform(map, corrections);
}

void MergeMap(Map& map, MapId map_id, MapId into, const Pose& own_from_into) {
  MoveMap(map, map_id, {own_from_into});
  map.graph.Renumber(map_id, into);
}

void SetImuExtrinsics(Map& map, const Pose& camera_from_imu) {
  constexpr double kSameExtrinsics = 0.003;  // Metres and radians.
  if ((camera_from_imu * map.camera.camera_from_imu.Inverse()).ToStep().norm() > kSameExtrinsics) {
    map.graph.DropInertia(0);
  }
  map.camera.camera_from_imu = camera_from_imu;
}

void AddWarp(Map& map, const CalibrationWarp& change, KeyframeId first) {
  map.camera.warp.coefficients += change.coefficients;
  map.landmarks.WarpSightings(change, first);
}

void PlaceByAnchors(Map& map, KeyframeId first) {
  for (const auto& [id, keyframe] : map.graph.keyframes()) {
    if (id < first) continue;
    for (const LandmarkId seen : map.landmarks.SeenBy(id)) {
      const Sighting& anchor = map.landmarks[seen].sightings[0];
      if (anchor.keyframe != id || !anchor.observation.HasMeasuredDepth()) continue;
      map.landmarks.SetPosition(seen, keyframe.shot.PointOf(anchor.observation));
    }
  }
}

}  // namespace stillmap
