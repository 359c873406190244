#pragma once

#include <map>
#include <vector>

#include "stillmap/map/correction.h"
#include "stillmap/map/keyframe.h"
#include "stillmap/optim/link.h"

namespace stillmap {

// Keyframes, and the relative poses that were measured between them.
class KeyframeGraph {
 public:
  // Where a keyframe is, even one that has been removed.
  struct Whereabouts {
    MapId map_id = 0;
    Pose camera_from_world;
    double growth = 1;
  };

  MapId AddMapId() { return next_map_id_++; }
  KeyframeId AddKeyframe(Keyframe keyframe);
  void AddLink(const Link& link) { links_.push_back(link); }
  void SetLinkMotion(std::size_t index, const Pose& b_from_a) { links_[index].b_from_a = b_from_a; }

  void SetShot(KeyframeId id, const Shot& shot) { keyframes_.at(id).shot = shot; }
  void SetVelocity(KeyframeId id, const Vector6d& value) { keyframes_.at(id).velocity = value; }
  void SetInertia(KeyframeId id, const Inertia& value) { keyframes_.at(id).inertia = value; }
  // Of the keyframes from `first` on.
  void DropInertia(KeyframeId first);
  void FixKeyframe(KeyframeId id) { keyframes_.at(id).is_fixed = true; }
  void FixAllKeyframes();
  // From now on, its lengths are taken for metres.
  void DeclareMetric(MapId map_id);

  // The graph's part in the edits of map_edits.h, which keep the rest of a map in step.
  void Remove(KeyframeId id, KeyframeId heir);
  void RemoveAllOf(MapId map_id);
  void Move(const std::map<KeyframeId, Correction>& corrections);
  void Renumber(MapId map_id, MapId as);

  // These three take any keyframe that was ever added. The heir is itself if it still exists, and
  // -1 if its map was removed.
  Whereabouts Locate(KeyframeId id) const;
  KeyframeId HeirOf(KeyframeId id) const;
  Pose PoseOf(KeyframeId id) const { return Locate(id).camera_from_world; }

  const std::map<KeyframeId, Keyframe>& keyframes() const { return keyframes_; }
  const Keyframe& keyframe(KeyframeId id) const { return keyframes_.at(id); }
  KeyframeId newest_keyframe() const { return keyframes_.rbegin()->first; }
  int keyframe_id_bound() const { return next_keyframe_id_; }
  // In order. The first fixes the map's coordinates.
  std::vector<KeyframeId> KeyframesOf(MapId map_id) const;
  std::vector<MapId> MapIds() const;
  bool HoldsPose(KeyframeId id) const;
  const std::vector<Link>& links() const { return links_; }

 private:
  struct Inheritance {
    KeyframeId heir = -1;
    Pose removed_from_heir;  // In the heir's first lengths. From the world if there is no heir.
    double growth = 1;       // Against the heir's.
    MapId map_id = 0;        // Only if there is no heir.
  };

  void HandOnInertia(KeyframeId id);
  void Erase(KeyframeId id, const Inheritance& inheritance);

  std::map<KeyframeId, Keyframe> keyframes_;
  std::map<KeyframeId, Inheritance> removed_keyframes_;
  std::vector<Link> links_;
  KeyframeId next_keyframe_id_ = 0;
  MapId next_map_id_ = 0;
};

}  // namespace stillmap
