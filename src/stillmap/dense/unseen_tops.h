#pragma once

#include <span>

#include "stillmap/dense/occupancy_map.h"
#include "stillmap/imaging/range_image.h"

namespace stillmap {

struct PlacedRanges {
  const RangeImage* ranges;
  Pose floor_from_submap;
  float reach_metres;
};

// A table's top can lie between two of a LiDAR's rings in every scan, but its legs are hit. Marks
// as suspect the space between things that end at one height, unless a ring has swept through it.
// `grounds` has one plane for each block.
void DoubtUnseenTops(std::span<const PlacedRanges> scans, std::span<const Ground> grounds,
                     Blocks<Space>& voxels);

}  // namespace stillmap
