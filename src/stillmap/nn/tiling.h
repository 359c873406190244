#pragma once

#include "stillmap/core/detection.h"

namespace stillmap {

// For an image that is much larger than the network's input. It is searched in overlapping tiles,
// and again at half the size each time until it fits whole, so that a thing of any size is whole in
// some tile. Round tiny things it is searched in half tiles too. The strongest come first.
Detections SegmentInTiles(Segmenter& segmenter, const Eigen::Array2i& tile_size,
                          const ColourImage& image);

}  // namespace stillmap
