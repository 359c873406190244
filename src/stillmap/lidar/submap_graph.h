#pragma once

#include <vector>

#include "stillmap/map/map.h"

namespace stillmap::lidar {

// Finds ways over a map's links, as they were when it was made. Drift grows with their length.
class Ways {
 public:
  explicit Ways(const Map& map);

  // The keyframes that can be reached within so many metres, with the shortest way to each.
  std::map<KeyframeId, double> From(KeyframeId start, double max_metres = INFINITY) const;

 private:
  using Stop = std::pair<double, KeyframeId>;

  std::vector<std::vector<Stop>> neighbours_;
};

// Spreads the errors of an island's links over its poses.
void RelaxIsland(IslandId island, Map& map);

// Up to `count` of the `candidates` within so many metres of a keyframe, the nearest first.
std::vector<KeyframeId> NearestKeyframes(const Map& map, KeyframeId centre,
                                         std::span<const KeyframeId> candidates, double metres,
                                         std::size_t count);

}  // namespace stillmap::lidar
