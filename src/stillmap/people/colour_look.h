#pragma once

#include "stillmap/core/detection.h"
#include "stillmap/people/sighting.h"

namespace stillmap::people {

// The roots of histograms of tint and brightness, in bands from head to foot. Without a mask, the
// box's middle counts most.
Look ColourLookOf(const ColourImage& image, const Detection& person);

}  // namespace stillmap::people
