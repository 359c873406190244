#include "stillmap/map/landmarks.h"

namespace stillmap {

LandmarkId Landmarks::Add(const Eigen::Vector3d& position, const Rgb& colour,
                          const Sighting& anchor) {
  if (free_ids_.empty()) {
    free_ids_.push_back(id_bound());
    landmarks_.emplace_back();
    // Landmarks are removed on any frame, and frames must not allocate.
    free_ids_.reserve(landmarks_.capacity());
  }
  const LandmarkId id = free_ids_.back();
  free_ids_.pop_back();
  landmarks_[id] = {position, colour, {}, {}, next_serial_++};
  AddSighting(id, anchor);
  return id;
}

void Landmarks::CountShared(KeyframeId a, KeyframeId b, int change) {
  for (const auto& [owner, other] : {std::pair(a, b), std::pair(b, a)}) {
    std::vector<Neighbour>& neighbours = by_keyframe_[owner].neighbours;
    auto entry = std::ranges::lower_bound(neighbours, other, {}, &Neighbour::id);
    if (entry == neighbours.end() || entry->id != other) entry = neighbours.insert(entry, {other});
    entry->shared_landmarks += change;
    if (entry->shared_landmarks == 0) neighbours.erase(entry);
  }
}

void Landmarks::AddSighting(LandmarkId id, const Sighting& sighting) {
  std::vector<Sighting>& sightings = landmarks_[id].sightings;
  if (std::ranges::count(sightings, sighting.keyframe, &Sighting::keyframe) > 0) return;
  if (sighting.keyframe >= std::ssize(by_keyframe_)) by_keyframe_.resize(sighting.keyframe + 1);
  by_keyframe_[sighting.keyframe].seen.push_back(id);
  for (const Sighting& other : sightings) CountShared(sighting.keyframe, other.keyframe, 1);
  sightings.push_back(sighting);
}

void Landmarks::RemoveSighting(LandmarkId id, KeyframeId keyframe) {
  std::vector<Sighting>& sightings = landmarks_[id].sightings;
  const auto sighting = std::ranges::find(sightings, keyframe, &Sighting::keyframe);
  if (sighting == sightings.end()) return;
  sightings.erase(sighting);
  for (const Sighting& other : sightings) CountShared(keyframe, other.keyframe, -1);
  std::erase(by_keyframe_[keyframe].seen, id);
  if (sightings.empty()) free_ids_.push_back(id);
}

void Landmarks::RemoveSightingsOf(KeyframeId keyframe) {
  while (!SeenBy(keyframe).empty()) RemoveSighting(SeenBy(keyframe).back(), keyframe);
  if (keyframe < std::ssize(by_keyframe_)) by_keyframe_[keyframe] = {};
}

void Landmarks::Remove(LandmarkId id) {
  while (Has(id)) RemoveSighting(id, landmarks_[id].sightings.back().keyframe);
}

void Landmarks::RemoveTransient(std::optional<KeyframeId> spared_by) {
  for (LandmarkId id = 0; id < id_bound(); ++id) {
    const Landmark& landmark = landmarks_[id];
    if (landmark.record.is_transient &&
        (!spared_by ||
         std::ranges::count(landmark.sightings, *spared_by, &Sighting::keyframe) == 0)) {
      Remove(id);
    }
  }
}

void Landmarks::Follow(KeyframeId keyframe, const Correction& correction) {
  for (const LandmarkId id : SeenBy(keyframe)) {
    Landmark& landmark = landmarks_[id];
    if (landmark.sightings[0].keyframe == keyframe) {
      landmark.position = correction.OfPoint(landmark.position);
    }
    if (correction.scale == 1) continue;
    Observation& observation =
        std::ranges::find(landmark.sightings, keyframe, &Sighting::keyframe)->observation;
    observation.value.z() /= correction.scale;
    observation.depth_whitening *= correction.scale;
  }
}

void Landmarks::WarpSightings(const CalibrationWarp& change, KeyframeId first) {
  for (Landmark& landmark : landmarks_) {
    for (Sighting& sighting : landmark.sightings) {
      Eigen::Vector3d& value = sighting.observation.value;
      if (sighting.keyframe < first || !change.AppliesTo(sighting.observation)) continue;
      value += change.At(value.head<2>());
      value.z() = std::max(value.z(), 1 / kHorizonMetres);
    }
  }
}

std::vector<KeyframeId> Landmarks::Neighbours(KeyframeId id) const {
  std::vector<Neighbour> sorted = covisible(id);
  std::ranges::sort(sorted, std::greater(),
                    [](const Neighbour& one) { return std::pair(one.shared_landmarks, one.id); });
  std::vector<KeyframeId> ids(sorted.size());
  std::ranges::transform(sorted, ids.begin(), &Neighbour::id);
  return ids;
}

}  // namespace stillmap
