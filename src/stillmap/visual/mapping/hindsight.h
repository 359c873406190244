#pragma once

#include "stillmap/imaging/masking.h"
#include "stillmap/map/tied_pose.h"

// Takes out of the map what a frame's masks show to be of a dynamic class. They come when the frame
// has long been mapped. Marks and RGB-D images are on Grid::finer().
namespace stillmap {

// Returns whether its images have changed.
bool MaskKeyframe(const Grid& grid, const Marks& marks, KeyframeId id, Map& map);

// What the keyframes around a frame have at the same places, where the network missed it then.
// It takes measured depth.
void MaskNeighbours(const Grid& grid, const Marks& marks, const RgbdImage& rgbd,
                    const TiedPose& pose, Map& map);

}  // namespace stillmap
