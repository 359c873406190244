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

void RemoveIsland(Map& map, IslandId island) {
  std::erase_if(map.objects, [&](const MapObject& object) {
    return map.graph.Locate(object.views.front().keyframe).island == island;
  });
  for (const KeyframeId id : map.graph.KeyframesOf(island)) ForgetWhatItSaw(map, id);
  map.graph.RemoveAllOf(island);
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

void MoveIsland(Map& map, IslandId island, const Correction& correction) {
  std::map<KeyframeId, Correction> corrections;
  for (const KeyframeId id : map.graph.KeyframesOf(island)) corrections[id] = correction;
  Deform(map, corrections);
}

void MergeIsland(Map& map, IslandId island, IslandId into, const Pose& island_from_into) {
  MoveIsland(map, island, {island_from_into});
  map.graph.Renumber(island, into);
}

void SetImuMount(Map& map, const Pose& camera_from_imu) {
  constexpr double kSameMount = 0.003;  // Metres and radians.
  if ((camera_from_imu * map.camera.camera_from_imu.Inverse()).ToStep().norm() > kSameMount) {
    map.graph.DropInertia(0);
  }
  map.camera.camera_from_imu = camera_from_imu;
}

void AddDepthWarp(Map& map, const DepthWarp& change, KeyframeId first) {
  map.camera.depth_warp.coefficients += change.coefficients;
  map.landmarks.WarpDepths(change, first);
}

}  // namespace stillmap
