#pragma once

#include "stillmap/labels/runs.h"

namespace stillmap::labels {

// One polygon for all of a mask, as YOLO's files want it: bridges of no width join its pieces and
// holes. It holds the middles of just the mask's pixels, by the even-odd rule.
Polygon ContourOf(const MaskPatch& patch);

}  // namespace stillmap::labels
