#include "stillmap/map/neighbourhood.h"

namespace stillmap {
namespace {

constexpr int kNeighbourhoodSteps = 3;
constexpr int kMinSharedToStep = 10;

}  // namespace

void Neighbourhood::Find(const Map& map, KeyframeId root, const Neighbourhood* barred) {
  for (const KeyframeId id : ids_) is_member_[id] = false;
  is_member_.resize(map.graph.keyframe_id_bound());
  ids_.reserve(map.graph.keyframes().size());
  ids_.assign(1, root);
  is_member_[root] = true;
  std::size_t next = 0;
  for (int step = 0; step < kNeighbourhoodSteps; ++step) {
    for (const std::size_t end = ids_.size(); next < end; ++next) {
      for (const auto& [id, shared] : map.landmarks.covisible(ids_[next])) {
        if (shared < kMinSharedToStep || is_member_[id]) continue;
        if (barred != nullptr && barred->Contains(id)) continue;
        is_member_[id] = true;
        ids_.push_back(id);
      }
    }
  }
}

}  // namespace stillmap
