#include "stillmap/lidar/submap_graph.h"

#include <queue>

#include "stillmap/optim/pose_graph.h"

namespace stillmap::lidar {

Ways::Ways(const Map& map) : neighbours_(map.keyframe_id_bound()) {
  for (const Link& link : map.links()) {
    neighbours_[link.a].emplace_back(link.b_from_a.translation.norm(), link.b);
    neighbours_[link.b].emplace_back(link.b_from_a.translation.norm(), link.a);
  }
}

std::map<KeyframeId, double> Ways::From(KeyframeId start, double max_metres) const {
  std::map<KeyframeId, double> ways;
  std::priority_queue<Stop, std::vector<Stop>, std::greater<>> open;
  for (open.emplace(0, start); !open.empty() && open.top().first <= max_metres;) {
    const auto [way, id] = open.top();
    open.pop();
    if (!ways.try_emplace(id, way).second) continue;
    for (const auto& [length, next] : neighbours_[id]) open.emplace(way + length, next);
  }
  return ways;
}

void RelaxIsland(IslandId island, Map& map) {
  constexpr int kMaxSteps = 10;
  const std::vector<KeyframeId> ids = map.KeyframesOf(island);
  std::vector<int> index_of(map.keyframe_id_bound(), -1);
  PoseGraph graph;
  for (const KeyframeId id : ids) {
    index_of[id] = static_cast<int>(graph.nodes.size());
    graph.nodes.push_back({map.PoseOf(id), id != ids.front() && !map.keyframe(id).is_fixed});
  }
  for (Link link : map.links()) {
    link.a = index_of[link.a];
    link.b = index_of[link.b];
    if (link.a >= 0) graph.edges.push_back({link});
  }
  Relax(graph, kMaxSteps);
  for (const KeyframeId id : ids) map.SetShot(id, {graph.nodes[index_of[id]].sensor_from_world});
}

std::vector<KeyframeId> NearestKeyframes(const Map& map, KeyframeId centre,
                                         std::span<const KeyframeId> candidates, double metres,
                                         std::size_t count) {
  const Eigen::Vector3d place = map.PoseOf(centre).Inverse().translation;
  std::vector<std::pair<double, KeyframeId>> near;
  for (const KeyframeId id : candidates) {
    const double distance = (map.PoseOf(id) * place).norm();
    if (distance < metres) near.emplace_back(distance, id);
  }
  std::ranges::sort(near);
  std::vector<KeyframeId> nearest(std::min(count, near.size()));
  for (std::size_t i = 0; i < nearest.size(); ++i) nearest[i] = near[i].second;
  return nearest;
}

}  // namespace stillmap::lidar
