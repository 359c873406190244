#pragma once

#include <vector>

#include "stillmap/visual/motion/evidence.h"
#include "stillmap/visual/tracking/landmark_matcher.h"

namespace stillmap {

// Where depth is only inferred, flow along an epipolar line proves nothing. A landmark's own
// distance is known, so whether it is found in place does tell. Inliers must have been marked.
void CollectLandmarkEvidence(const Map& map, const Grid& grid, const Matches& matches,
                             std::vector<CellEvidence>& evidence);

}  // namespace stillmap
