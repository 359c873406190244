#include "stillmap/map/keyframe_graph.h"

#include <algorithm>
#include <set>

namespace stillmap {

KeyframeId KeyframeGraph::AddKeyframe(Keyframe keyframe) {
  next_map_id_ = std::max(next_map_id_, keyframe.map_id + 1);
  keyframes_[next_keyframe_id_] = std::move(keyframe);
  return next_keyframe_id_++;
}

// The next keyframe's span then begins where this one's did.
void KeyframeGraph::HandOnInertia(KeyframeId id) {
  const auto next = keyframes_.upper_bound(id);
  if (next == keyframes_.end()) return;
  std::optional<Inertia>& later = next->second.inertia;
  if (!later || !later->preintegrated) return;
  const std::optional<Inertia>& own = keyframe(id).inertia;
  std::optional<Preintegration> joined = own ? own->preintegrated : std::nullopt;
  if (joined) joined->Append(*later->preintegrated);
  later->preintegrated = joined && joined->seconds < Inertia::kMaxSeconds ? joined : std::nullopt;
}

void KeyframeGraph::Erase(KeyframeId id, const Inheritance& inheritance) {
  removed_keyframes_[id] = inheritance;
  HandOnInertia(id);
  keyframes_.erase(id);
}

void KeyframeGraph::Remove(KeyframeId id, KeyframeId heir) {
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

void KeyframeGraph::RemoveAllOf(MapId map_id) {
  std::erase_if(links_, [&](const Link& link) { return keyframe(link.a).map_id == map_id; });
  for (const KeyframeId id : KeyframesOf(map_id)) {
    Erase(id, {-1, PoseOf(id), keyframe(id).growth, map_id});
  }
}

void KeyframeGraph::Move(const std::map<KeyframeId, Correction>& corrections) {
  for (const auto& [id, correction] : corrections) {
    Keyframe& keyframe = keyframes_.at(id);
    keyframe.shot.camera_from_world =
        correction.OfCamera(keyframe.shot.camera_from_world).Stepped(Vector6d::Zero());
    keyframe.growth *= correction.scale;
    keyframe.velocity.head<3>() *= correction.scale;
    keyframe.shot.sweep.head<3>() *= correction.scale;
    if (keyframe.inertia) keyframe.inertia->state.velocity *= correction.scale;
  }
  for (Link& link : links_) {
    if (const auto entry = corrections.find(link.a); entry != corrections.end()) {
      link.b_from_a.translation *= entry->second.scale;
    }
  }
}

void KeyframeGraph::Renumber(MapId map_id, MapId as) {
  for (const KeyframeId id : KeyframesOf(map_id)) keyframes_.at(id).map_id = as;
}

void KeyframeGraph::DeclareMetric(MapId map_id) {
  for (auto& [id, keyframe] : keyframes_) {
    if (keyframe.map_id == map_id && !keyframe.KnowsScale()) keyframe.scale = Scale::kInferred;
  }
}

void KeyframeGraph::DropInertia(KeyframeId first) {
  for (auto& [id, keyframe] : keyframes_) {
    if (id >= first) keyframe.inertia.reset();
  }
}

void KeyframeGraph::FixAllKeyframes() {
  for (auto& [id, keyframe] : keyframes_) keyframe.is_fixed = true;
}

KeyframeGraph::Whereabouts KeyframeGraph::Locate(KeyframeId id) const {
  Pose camera_from_heir;
  double growth = 1;
  while (!keyframes_.contains(id)) {
    const Inheritance& inheritance = removed_keyframes_.at(id);
    camera_from_heir = camera_from_heir.Scaled(inheritance.growth) * inheritance.removed_from_heir;
    growth *= inheritance.growth;
    if (inheritance.heir < 0) return {inheritance.map_id, camera_from_heir, growth};
    id = inheritance.heir;
  }
  const Keyframe& heir = keyframe(id);
  return {heir.map_id, camera_from_heir.Scaled(heir.growth) * heir.shot.camera_from_world,
          growth * heir.growth};
}

KeyframeId KeyframeGraph::HeirOf(KeyframeId id) const {
  while (id >= 0 && !keyframes_.contains(id)) id = removed_keyframes_.at(id).heir;
  return id;
}

std::vector<KeyframeId> KeyframeGraph::KeyframesOf(MapId map_id) const {
  std::vector<KeyframeId> ids;
  for (const auto& [id, keyframe] : keyframes_) {
    if (keyframe.map_id == map_id) ids.push_back(id);
  }
  return ids;
}

std::vector<MapId> KeyframeGraph::MapIds() const {
  std::set<MapId> map_ids;
  for (const auto& [id, keyframe] : keyframes_) map_ids.insert(keyframe.map_id);
  return {map_ids.begin(), map_ids.end()};
}

bool KeyframeGraph::HoldsPose(KeyframeId id) const {
  const MapId map_id = keyframe(id).map_id;
  const auto first =
      std::ranges::find(keyframes_, map_id, [](const auto& entry) { return entry.second.map_id; });
  return keyframe(id).is_fixed || first->first == id;
}

}  // namespace stillmap
