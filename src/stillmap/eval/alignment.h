#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "stillmap/core/trajectory.h"

namespace stillmap {

// The true and the estimated world_from_sensor at one instant.
struct PosePair {
  Time time{};
  Pose reference;
  Pose estimate;
};

// From the first pair to each. It begins with 0, even if there are no pairs.
std::vector<double> DistancesTravelled(std::span<const PosePair> pairs,
                                       Pose PosePair::* side = &PosePair::reference);

// Gives each pose of the trajectory that has fewer the nearest in time of the other, if that is
// within `max_difference`.
std::vector<PosePair> Associate(const Trajectory& reference, const Trajectory& estimate,
                                Time max_difference);

enum class AlignmentKind : std::uint8_t { kSe3, kSim3, kNone };

struct Alignment {
  Pose reference_from_estimate;  // Applied after the scale.
  double scale = 1;
  // The positions lie on a line or at one spot, so they do not fix the rotation.
  bool degenerate = false;

  Pose Apply(const Pose& estimate) const {
    return reference_from_estimate * Pose{estimate.rotation, scale * estimate.translation};
  }
};

// The least-squares fit of estimated to true positions (Umeyama, 1991).
Alignment Align(std::span<const PosePair> pairs, AlignmentKind kind);

}  // namespace stillmap
