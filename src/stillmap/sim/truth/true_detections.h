#pragma once

#include "stillmap/core/detection.h"
#include "stillmap/sim/truth/pixel_labels.h"

namespace stillmap::sim {

// What a perfect segmenter would find: all but floors, walls and the like, the largest first. A
// person's clothes are part of them.
Detections TrueDetections(const RenderScene& stage, const Image<Hit>& hits,
                          const ClassTable& classes);

}  // namespace stillmap::sim
