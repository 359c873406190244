#pragma once

#include <vector>

#include "stillmap/core/trajectory.h"

namespace stillmap {

// The true and the estimated world_from_sensor at one instant.
struct PosePair {
  Time time{};
  Pose reference;
  Pose estimate;
};

// Gives each pose of the trajectory that has fewer the nearest in time of the other, if that is
// within `max_difference`.
std::vector<PosePair> Associate(const Trajectory& reference, const Trajectory& estimate,
                                Time max_difference);

}  // namespace stillmap
