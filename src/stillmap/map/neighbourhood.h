#pragma once

#include <span>
#include <vector>

#include "stillmap/map/map.h"

namespace stillmap {

// The keyframes that a few steps of shared landmarks join to one. Their poses agree with its own
// to a few pixels. Any other may have drifted, even if it seems to be close by.
class Neighbourhood {
 public:
  // `barred` are neither taken nor passed through.
  void Find(const Map& map, KeyframeId root, const Neighbourhood* barred = nullptr);

  // The root first.
  std::span<const KeyframeId> ids() const { return ids_; }
  bool Contains(KeyframeId id) const {
    return id < static_cast<int>(is_member_.size()) && is_member_[id];
  }

 private:
  std::vector<KeyframeId> ids_;
  std::vector<bool> is_member_;
};

}  // namespace stillmap
