#pragma once

#include <vector>

#include "stillmap/map/map.h"

namespace stillmap::lidar {

// Up to `count` of the `candidates` within so many metres of a keyframe, the nearest first.
std::vector<KeyframeId> NearestKeyframes(const Map& map, KeyframeId centre,
                                         std::span<const KeyframeId> candidates, double metres,
                                         std::size_t count);

}  // namespace stillmap::lidar
