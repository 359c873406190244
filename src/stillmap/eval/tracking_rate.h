#pragma once

#include <optional>
#include <span>

#include "stillmap/core/trajectory.h"
#include "stillmap/eval/alignment.h"

namespace stillmap {

// The share of `frames` that were tracked in the largest map and have a pose in `estimate`.
// Nothing if the estimate has poses at other times, and so comes from another run.
std::optional<double> TrackedShare(std::span<const FrameStatus> frames, const Trajectory& estimate);

// The share of the time covered by `reference` that `estimate` covers too. A pose covers its
// trajectory's usual interval, so gaps in the middle count like missing ends.
double TimeCoverage(const Trajectory& reference, const Trajectory& estimate);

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
