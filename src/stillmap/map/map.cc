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

void Map::RemoveTransientLandmarks(std::optional<KeyframeId> spared_by) {
  for (LandmarkId id = 0; id < landmark_id_bound(); ++id) {
    const Landmark& landmark = landmarks_[id];
    if (landmark.record.is_transient &&
        (!spared_by ||
         std::ranges::count(landmark.sightings, *spared_by, &Sighting::keyframe) == 0)) {
      RemoveLandmark(id);
    }
  }
}

// The next keyframe's span then begins where this one's did.
void Map::HandOnInertia(KeyframeId id) {
  const auto next = keyframes_.upper_bound(id);
  if (next == keyframes_.end()) return;
  std::optional<Inertia>& later = next->second.inertia;
  if (!later || !later->felt) return;
  const std::optional<Inertia>& own = keyframe(id).inertia;
  std::optional<Preintegration> joined = own ? own->felt : std::nullopt;
  if (joined) joined->Append(*later->felt);
  later->felt = joined && joined->seconds < Inertia::kMaxSeconds ? joined : std::nullopt;
}

void Map::Erase(KeyframeId id, const Inheritance& inheritance) {
  const Keyframe& keyframe = keyframes_.at(id);
  removed_keyframes_[id] = inheritance;
  HandOnInertia(id);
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
  const double growth = keyframe(heir).growth;
  Erase(id, {heir, removed_from_heir.Scaled(1 / growth), keyframe(id).growth / growth});
}

void Map::RemoveIsland(IslandId island) {
  std::erase_if(links_, [&](const Link& link) { return keyframe(link.a).island == island; });
  std::erase_if(objects_, [&](const MapObject& object) {
    return Locate(object.views.front().keyframe).island == island;
  });
  for (const KeyframeId id : KeyframesOf(island)) {
    Erase(id, {-1, PoseOf(id), keyframe(id).growth, island});
  }
}

void Map::Deform(const std::map<KeyframeId, Correction>& corrections) {
  for (const auto& [id, correction] : corrections) {
    Keyframe& keyframe = keyframes_.at(id);
    keyframe.shot.camera_from_world =
        correction.OfCamera(keyframe.shot.camera_from_world).Stepped(Vector6d::Zero());
    for (const LandmarkId seen : keyframe.landmarks) {
      Landmark& landmark = landmarks_[seen];
      if (landmark.sightings[0].keyframe == id) {
        landmark.position = correction.OfPoint(landmark.position);
      }
    }
    if (correction.scale != 1) Grow(id, correction.scale);
  }
  for (Link& link : links_) {
    if (const auto entry = corrections.find(link.a); entry != corrections.end()) {
      link.b_from_a.translation *= entry->second.scale;
    }
  }
}

// All that a keyframe holds in its own axes.
void Map::Grow(KeyframeId id, double factor) {
  Keyframe& keyframe = keyframes_.at(id);
  keyframe.growth *= factor;
  keyframe.velocity.head<3>() *= factor;
  keyframe.shot.sweep.head<3>() *= factor;
  if (keyframe.inertia) keyframe.inertia->state.velocity *= factor;
  for (StillCell& cell : keyframe.background.pixels()) cell.depth *= static_cast<float>(factor);
  for (const LandmarkId seen : keyframe.landmarks) {
    Observation& observation =
        std::ranges::find(landmarks_[seen].sightings, id, &Sighting::keyframe)->observation;
    observation.value.z() /= factor;
    observation.depth_whitening *= factor;
  }
}

void Map::MoveIsland(IslandId island, const Correction& correction) {
  std::map<KeyframeId, Correction> corrections;
  for (const KeyframeId id : KeyframesOf(island)) corrections[id] = correction;
  Deform(corrections);
}

void Map::DeclareMetric(IslandId island) {
  for (auto& [id, keyframe] : keyframes_) {
    if (keyframe.island == island && !keyframe.KnowsScale()) keyframe.scale = Scale::kInferred;
  }
}

void Map::MergeIsland(IslandId island, IslandId into, const Pose& island_from_into) {
  MoveIsland(island, {island_from_into});
  for (const KeyframeId id : KeyframesOf(island)) keyframes_.at(id).island = into;
}

void Map::AddDepthWarp(const DepthWarp& change, KeyframeId first) {
  depth_warp_.coefficients += change.coefficients;
  for (Landmark& landmark : landmarks_) {
    for (Sighting& sighting : landmark.sightings) {
      Eigen::Vector3d& value = sighting.observation.value;
      if (sighting.keyframe < first || !sighting.observation.HasMeasuredDepth()) continue;
      value.z() = std::max(value.z() + change.At(value.head<2>()), 1 / kHorizonMetres);
    }
  }
}

void Map::SetImuMount(const Pose& camera_from_imu) {
  constexpr double kSameMount = 0.003;  // Metres and radians.
  if ((camera_from_imu * camera_from_imu_.Inverse()).ToStep().norm() > kSameMount) DropInertia(0);
  camera_from_imu_ = camera_from_imu;
}

void Map::DropInertia(KeyframeId first) {
  for (auto& [id, keyframe] : keyframes_) {
    if (id >= first) keyframe.inertia.reset();
  }
}

void Map::FixAllKeyframes() {
  for (auto& [id, keyframe] : keyframes_) keyframe.is_fixed = true;
}

Map::Whereabouts Map::Locate(KeyframeId id) const {
  Pose camera_from_heir;
  double growth = 1;
  while (!keyframes_.contains(id)) {
    const Inheritance& inheritance = removed_keyframes_.at(id);
    camera_from_heir = camera_from_heir.Scaled(inheritance.growth) * inheritance.removed_from_heir;
    growth *= inheritance.growth;
    if (inheritance.heir < 0) return {inheritance.island, camera_from_heir, growth};
    id = inheritance.heir;
  }
  const Keyframe& heir = keyframe(id);
  return {heir.island, camera_from_heir.Scaled(heir.growth) * heir.shot.camera_from_world,
          growth * heir.growth};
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

Eigen::Vector3d GravityOf(const Map& map, std::span<const KeyframeId> keyframes) {
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (const KeyframeId id : keyframes) {
    const Keyframe& keyframe = map.keyframe(id);
    if (!keyframe.inertia) continue;
    sum += keyframe.shot.camera_from_world.rotation.transpose() * map.camera_from_imu().rotation *
           keyframe.inertia->state.gravity;
  }
  return kGravity * sum.normalized();
}

}  // namespace stillmap
