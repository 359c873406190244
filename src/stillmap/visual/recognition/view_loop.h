#pragma once

#include "stillmap/backend/loop_constraint.h"
#include "stillmap/visual/recognition/recogniser.h"

namespace stillmap {

// What the back end is told of a keyframe whose view was recognised.
LoopConstraint LoopConstraintOf(const Map& map, KeyframeId query, Recognition recognition);

}  // namespace stillmap
