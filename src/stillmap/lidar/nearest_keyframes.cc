#include "stillmap/lidar/nearest_keyframes.h"

namespace stillmap::lidar {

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

}  // namespace stillmap::lidar
