#include "stillmap/map/keyframe_graph.h"

#include <algorithm>
#include <set>

namespace stillmap {

KeyframeId KeyframeGraph::AddKeyframe(Keyframe keyframe) {
  next_island_id_ = std::max(next_island_id_, keyframe.island + 1);
  keyframes_[next_keyframe_id_] = std::move(keyframe);
  return next_keyframe_id_++;
}

// The next keyframe's span then begins where this one's did.
void KeyframeGraph::HandOnInertia(KeyframeId id) {
  const auto next = keyframes_.upper_bound(id);
  if (next == keyframes_.end()) return;
  std::optional<Inertia>& later = next->second.inertia;
  if (!later || !later->felt) return;
  const std::optional<Inertia>& own = keyframe(id).inertia;
  std::optional<Preintegration> joined = own ? own->felt : std::nullopt;
  if (joined) joined->Append(*later->felt);
  later->felt = joined && joined->seconds < Inertia::kMaxSeconds ? joined : std::nullopt;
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

void KeyframeGraph::RemoveAllOf(IslandId island) {
  std::erase_if(links_, [&](const Link& link) { return keyframe(link.a).island == island; });
  for (const KeyframeId id : KeyframesOf(island)) {
    Erase(id, {-1, PoseOf(id), keyframe(id).growth, island});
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

void KeyframeGraph::Renumber(IslandId island, IslandId as) {
  for (const KeyframeId id : KeyframesOf(island)) keyframes_.at(id).island = as;
}

void KeyframeGraph::DeclareMetric(IslandId island) {
  for (auto& [id, keyframe] : keyframes_) {
    if (keyframe.island == island && !keyframe.KnowsScale()) keyframe.scale = Scale::kInferred;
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
    if (inheritance.heir < 0) return {inheritance.island, camera_from_heir, growth};
    id = inheritance.heir;
  }
  const Keyframe& heir = keyframe(id);
  return {heir.island, camera_from_heir.Scaled(heir.growth) * heir.shot.camera_from_world,
          growth * heir.growth};
}

KeyframeId KeyframeGraph::HeirOf(KeyframeId id) const {
  while (id >= 0 && !keyframes_.contains(id)) id = removed_keyframes_.at(id).heir;
  return id;
}

std::vector<KeyframeId> KeyframeGraph::KeyframesOf(IslandId island) const {
  std::vector<KeyframeId> ids;
  for (const auto& [id, keyframe] : keyframes_) {
    if (keyframe.island == island) ids.push_back(id);
  }
  return ids;
}

std::vector<IslandId> KeyframeGraph::Islands() const {
  std::set<IslandId> islands;
  for (const auto& [id, keyframe] : keyframes_) islands.insert(keyframe.island);
  return {islands.begin(), islands.end()};
}

bool KeyframeGraph::HoldsPose(KeyframeId id) const {
  const IslandId island = keyframe(id).island;
  const auto first =
      std::ranges::find(keyframes_, island, [](const auto& entry) { return entry.second.island; });
  return keyframe(id).is_fixed || first->first == id;
}

}  // namespace stillmap
