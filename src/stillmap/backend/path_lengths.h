#pragma once

#include <map>
#include <vector>

#include "stillmap/map/map.h"

namespace stillmap {

// Finds the shortest paths over a map's links and covisibility edges, as they were when it was
// made.
class PathLengths {
 public:
  explicit PathLengths(const Map& map, double link_penalty_metres = 0);

  // The keyframes that can be reached within so many metres, with the length of the path to each.
  std::map<KeyframeId, double> From(KeyframeId start, double max_metres = INFINITY) const;

 private:
  using Stop = std::pair<double, KeyframeId>;

  std::vector<std::vector<Stop>> neighbours_;
};

// Up to `count` of the `candidates` within so many metres of a keyframe, the nearest first.
std::vector<KeyframeId> NearestKeyframes(const Map& map, KeyframeId centre,
                                         std::span<const KeyframeId> candidates, double metres,
                                         std::size_t count);

}  // namespace stillmap
