#include "stillmap/map/map.h"

#include <algorithm>
#include <utility>

namespace stillmap {

KeyframeId Map::AddKeyframe(const Shot& shot, const Vector6d& velocity, View view) {
  keyframes_[next_keyframe_id_] = {shot, velocity, std::move(view), {}};
  return next_keyframe_id_++;
}

LandmarkId Map::AddLandmark(const Eigen::Vector3d& position, const Rgb& colour,
                            const Sighting& anchor) {
  if (free_landmark_ids_.empty()) {
    free_landmark_ids_.push_back(landmark_id_bound());
    landmarks_.emplace_back();
    // Landmarks are removed on any frame, and frames must not allocate.
    free_landmark_ids_.reserve(landmarks_.capacity());
  }
  const LandmarkId id = free_landmark_ids_.back();
  free_landmark_ids_.pop_back();
  landmarks_[id] = {position, colour, {}, {}};
  AddSighting(id, anchor);
  return id;
}

void Map::AddSighting(LandmarkId id, const Sighting& sighting) {
  keyframes_.at(sighting.keyframe).landmarks.push_back(id);
  landmarks_[id].sightings.push_back(sighting);
}

void Map::RemoveSighting(LandmarkId id, KeyframeId keyframe) {
  std::vector<Sighting>& sightings = landmarks_[id].sightings;
  const auto sighting = std::ranges::find(sightings, keyframe, &Sighting::keyframe);
  if (sighting == sightings.end()) return;
  sightings.erase(sighting);
  std::erase(keyframes_.at(keyframe).landmarks, id);
  if (sightings.empty()) free_landmark_ids_.push_back(id);
}

void Map::RemoveLandmark(LandmarkId id) {
  while (HasLandmark(id)) RemoveSighting(id, landmarks_[id].sightings.back().keyframe);
}

void Map::RemoveKeyframe(KeyframeId id, KeyframeId heir) {
  const Keyframe& keyframe = keyframes_.at(id);
  removed_keyframes_[id] = {heir, keyframe.shot.camera_from_world * PoseOf(heir).Inverse()};
  while (!keyframe.landmarks.empty()) RemoveSighting(keyframe.landmarks.back(), id);
  keyframes_.erase(id);
}

Pose Map::PoseOf(KeyframeId id) const {
  Pose camera_from_heir;
  while (!keyframes_.contains(id)) {
    const Inheritance& inheritance = removed_keyframes_.at(id);
    camera_from_heir = camera_from_heir * inheritance.removed_from_heir;
    id = inheritance.heir;
  }
  return camera_from_heir * keyframes_.at(id).shot.camera_from_world;
}

std::vector<KeyframeId> Map::Neighbours(KeyframeId id) const {
  std::vector<int> shared(next_keyframe_id_, 0);
  std::vector<KeyframeId> neighbours;
  for (const LandmarkId landmark : keyframe(id).landmarks) {
    for (const Sighting& sighting : landmarks_[landmark].sightings) {
      if (sighting.keyframe != id && shared[sighting.keyframe]++ == 0) {
        neighbours.push_back(sighting.keyframe);
      }
    }
  }
  std::ranges::sort(neighbours, std::greater(),
                    [&](KeyframeId other) { return std::pair(shared[other], other); });
  return neighbours;
}

}  // namespace stillmap
