#pragma once

#include "stillmap/dense/occupancy_map.h"
#include "stillmap/dense/scan.h"

namespace stillmap {

// Points of the scene, in the floor's frame.
struct FusedPoints {
  std::vector<Eigen::Vector3f> still;
  std::vector<Eigen::Vector3f> on_ghosts;
};

// Of a camera's scans, which are in the floor's frame. Their returns count as well as the fused
// surfaces, which lack what is thin or seen edge-on, such as the top of a table.
OccupancyMap OccupancyOfScans(std::span<const Scan> scans, const FusedPoints& fused,
                              bool has_depth_camera, int threads);

}  // namespace stillmap
