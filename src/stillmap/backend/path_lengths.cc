#include "stillmap/backend/path_lengths.h"

#include <queue>

namespace stillmap {

PathLengths::PathLengths(const Map& map, double link_penalty_metres)
    : neighbours_(map.graph.keyframe_id_bound()) {
  for (const Link& link : map.graph.links()) {
    const double metres = link.b_from_a.translation.norm() + link_penalty_metres;
    neighbours_[link.a].emplace_back(metres, link.b);
    neighbours_[link.b].emplace_back(metres, link.a);
  }
  for (const auto& [id, keyframe] : map.graph.keyframes()) {
    const Eigen::Vector3d position = map.graph.PoseOf(id).Inverse().translation;
    for (const KeyframeId other : map.landmarks.Neighbours(id)) {
      neighbours_[id].emplace_back((map.graph.PoseOf(other) * position).norm(), other);
    }
  }
}

std::map<KeyframeId, double> PathLengths::From(KeyframeId start, double max_metres) const {
  std::map<KeyframeId, double> lengths;
  std::priority_queue<Stop, std::vector<Stop>, std::greater<>> open;
  for (open.emplace(0, start); !open.empty() && open.top().first <= max_metres;) {
    const auto [metres, id] = open.top();
    open.pop();
    if (!lengths.try_emplace(id, metres).second) continue;
    for (const auto& [length, next] : neighbours_[id]) open.emplace(metres + length, next);
  }
  return lengths;
}

std::vector<KeyframeId> NearestKeyframes(const Map& map, KeyframeId centre,
                                         std::span<const KeyframeId> candidates, double metres,
                                         std::size_t count) {
  const Eigen::Vector3d place = map.graph.PoseOf(centre).Inverse().translation;
  std::vector<std::pair<double, KeyframeId>> near;
  for (const KeyframeId id : candidates) {
    const double distance = (map.graph.PoseOf(id) * place).norm();
    if (distance < metres) near.emplace_back(distance, id);
  }
  std::ranges::sort(near);
  std::vector<KeyframeId> nearest(std::min(count, near.size()));
  for (std::size_t i = 0; i < nearest.size(); ++i) nearest[i] = near[i].second;
  return nearest;
}

}  // namespace stillmap
