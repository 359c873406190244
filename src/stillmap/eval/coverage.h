#pragma once

#include <span>

#include "stillmap/eval/association.h"

namespace stillmap {

// How much of a recording an estimate spans. A share is not a number if the truth has no extent.
struct Coverage {
  double path = 0;  // Its length over the true one. Jitter and jumps take it beyond 1.
  double time = 0;  // From its first pose to its last, so gaps between do not show.
  double true_metres = 0;
};

// `pairs` are aligned. The truth is taken at the times of the frames, or whole if none are known.
Coverage MeasureCoverage(const Trajectory& reference, std::span<const Time> frame_times,
                         std::span<const PosePair> pairs);

// The share of frames that are the nearest to some pose, and within 20 ms of it.
double ShareWithPoses(std::span<const Time> frame_times, const Trajectory& estimate);

}  // namespace stillmap
