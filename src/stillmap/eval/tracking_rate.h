#pragma once

#include <optional>
#include <span>

#include "stillmap/core/trajectory.h"

namespace stillmap {

// The share of `frames` that were tracked in the largest map and have a pose in `estimate`.
// Nothing if the estimate has poses at other times, and so comes from another run.
std::optional<double> TrackedShare(std::span<const FrameStatus> frames, const Trajectory& estimate);

// The share of the time covered by `reference` that `estimate` covers too. A pose covers its
// trajectory's usual interval, so gaps in the middle count like missing ends.
double TimeCoverage(const Trajectory& reference, const Trajectory& estimate);

}  // namespace stillmap
