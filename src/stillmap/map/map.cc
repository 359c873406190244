#include "stillmap/map/map.h"

#include <algorithm>
#include <set>
#include <utility>

namespace stillmap {

KeyframeId Map::AddKeyframe(Keyframe keyframe) {
  next_island_id_ = std::max(next_island_id_, keyframe.island + 1);
  keyframes_[next_keyframe_id_] = std::move(keyframe);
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
  landmarks_[id] = {position, colour, {}, {}, next_serial_++};
  AddSighting(id, anchor);
  return id;
}

void Map::CountShared(KeyframeId a, KeyframeId b, int change) {
  for (const auto& [owner, other] : {std::pair(a, b), std::pair(b, a)}) {
    std::vector<Neighbour>& neighbours = keyframes_.at(owner).neighbours;
    auto entry = std::ranges::lower_bound(neighbours, other, {}, &Neighbour::id);
    if (entry == neighbours.end() || entry->id != other) entry = neighbours.insert(entry, {other});
    entry->shared_landmarks += change;
    if (entry->shared_landmarks == 0) neighbours.erase(entry);
  }
}

void Map::AddSighting(LandmarkId id, const Sighting& sighting) {
  std::vector<Sighting>& sightings = landmarks_[id].sightings;
  if (std::ranges::count(sightings, sighting.keyframe, &Sighting::keyframe) > 0) return;
  keyframes_.at(sighting.keyframe).landmarks.push_back(id);
  for (const Sighting& other : sightings) CountShared(sighting.keyframe, other.keyframe, 1);
  sightings.push_back(sighting);
}

void Map::RemoveSighting(LandmarkId id, KeyframeId keyframe) {
  std::vector<Sighting>& sightings = landmarks_[id].sightings;
  const auto sighting = std::ranges::find(sightings, keyframe, &Sighting::keyframe);
  if (sighting == sightings.end()) return;
  sightings.erase(sighting);
  for (const Sighting& other : sightings) CountShared(keyframe, other.keyframe, -1);
  std::erase(keyframes_.at(keyframe).landmarks, id);
  if (sightings.empty()) free_landmark_ids_.push_back(id);
}

void Map::RemoveLandmark(LandmarkId id) {
  while (HasLandmark(id)) RemoveSighting(id, landmarks_[id].sightings.back().keyframe);
}

void Map::Erase(KeyframeId id, const Inheritance& inheritance) {
  const Keyframe& keyframe = keyframes_.at(id);
  removed_keyframes_[id] = inheritance;
  while (!keyframe.landmarks.empty()) RemoveSighting(keyframe.landmarks.back(), id);
  keyframes_.erase(id);
}

void Map::RemoveKeyframe(KeyframeId id, KeyframeId heir) {
  const Pose removed_from_heir = PoseOf(id) * PoseOf(heir).Inverse();
  for (Link& link : links_) {
    if (link.a == id) link = {heir, link.b, link.b_from_a * removed_from_heir, link.information};
    if (link.b != id) continue;
    const Matrix6d adjoint = Adjoint(removed_from_heir);
    link = {link.a, heir, removed_from_heir.Inverse() * link.b_from_a,
            adjoint.transpose() * link.information * adjoint};
  }
  // Of several links between two keyframes the first stays, or their number would grow with time.
  std::set<KeyframeId> partners = {heir};
  std::erase_if(links_, [&](const Link& link) {
    return (link.a == heir || link.b == heir) && !partners.insert(link.a + link.b - heir).second;
  });
  Erase(id, {heir, removed_from_heir});
}

void Map::RemoveIsland(IslandId island) {
  std::erase_if(links_, [&](const Link& link) { return keyframe(link.a).island == island; });
  for (const KeyframeId id : KeyframesOf(island)) Erase(id, {-1, PoseOf(id), island});
}

void Map::Deform(const std::map<KeyframeId, Pose>& corrections) {
  for (const auto& [id, old_from_new] : corrections) {
    Keyframe& keyframe = keyframes_.at(id);
    keyframe.shot.camera_from_world =
        (keyframe.shot.camera_from_world * old_from_new).Stepped(Vector6d::Zero());
    const Pose new_from_old = old_from_new.Inverse();
    for (const LandmarkId seen : keyframe.landmarks) {
      Landmark& landmark = landmarks_[seen];
      if (landmark.sightings[0].keyframe == id) {
        landmark.position = new_from_old * landmark.position;
      }
    }
  }
}

void Map::MergeIsland(IslandId island, IslandId into, const Pose& island_from_into) {
  std::map<KeyframeId, Pose> corrections;
  for (const KeyframeId id : KeyframesOf(island)) {
    corrections[id] = island_from_into;
    keyframes_.at(id).island = into;
  }
  Deform(corrections);
}

void Map::FixAllKeyframes() {
  for (auto& [id, keyframe] : keyframes_) keyframe.is_fixed = true;
}

Map::Whereabouts Map::Locate(KeyframeId id) const {
  Pose camera_from_heir;
  while (!keyframes_.contains(id)) {
    const Inheritance& inheritance = removed_keyframes_.at(id);
    camera_from_heir = camera_from_heir * inheritance.removed_from_heir;
    if (inheritance.heir < 0) return {inheritance.island, camera_from_heir};
    id = inheritance.heir;
  }
  return {keyframe(id).island, camera_from_heir * keyframe(id).shot.camera_from_world};
}

KeyframeId Map::HeirOf(KeyframeId id) const {
  while (id >= 0 && !keyframes_.contains(id)) id = removed_keyframes_.at(id).heir;
  return id;
}

std::vector<KeyframeId> Map::KeyframesOf(IslandId island) const {
  std::vector<KeyframeId> ids;
  for (const auto& [id, keyframe] : keyframes_) {
    if (keyframe.island == island) ids.push_back(id);
  }
  return ids;
}

std::vector<IslandId> Map::Islands() const {
  std::set<IslandId> islands;
  for (const auto& [id, keyframe] : keyframes_) islands.insert(keyframe.island);
  return {islands.begin(), islands.end()};
}

bool Map::HoldsPose(KeyframeId id) const {
  const IslandId island = keyframe(id).island;
  const auto first =
      std::ranges::find(keyframes_, island, [](const auto& entry) { return entry.second.island; });
  return keyframe(id).is_fixed || first->first == id;
}

std::vector<KeyframeId> Map::Neighbours(KeyframeId id) const {
  std::vector<Neighbour> sorted = keyframe(id).neighbours;
  std::ranges::sort(sorted, std::greater(),
                    [](const Neighbour& one) { return std::pair(one.shared_landmarks, one.id); });
  std::vector<KeyframeId> ids(sorted.size());
  std::ranges::transform(sorted, ids.begin(), &Neighbour::id);
  return ids;
}

}  // namespace stillmap
