#pragma once

#include "stillmap/core/detection.h"
#include "stillmap/people/person_sighting.h"

namespace stillmap::people {

// Red over green, blue over both, and all three, as logarithms. Dimmer light changes only the last.
Eigen::Array3f TintsAndShadeOf(const Rgb& pixel);

// The roots of histograms of tint and brightness, in bands from head to foot. Without a mask, the
// box's middle counts most.
Look ColourLookOf(const ColourImage& image, const Detection& person);

}  // namespace stillmap::people
