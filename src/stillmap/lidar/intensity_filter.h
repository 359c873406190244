#pragma once

#include "stillmap/lidar/options.h"
#include "stillmap/lidar/point_class.h"
#include "stillmap/lidar/sweep_path.h"
#include "stillmap/lidar/thin_scan.h"
#include "stillmap/map/submap.h"

namespace stillmap::lidar {

// A scan whose path is known. The points and the ground are in the frame of the path.
struct PlacedScan {
  const ThinScan& thin;
  const SurfelMap& own_surfels;  // Of `thin.points`.
  SweepPath path;
  std::vector<Eigen::Vector3f> points;
  Ground ground;
};

// What glass mirrors comes back weak, but so does ground that a beam grazes. Marks the weak returns
// that the filter does not take for ground.
void MarkReflections(const PlacedScan& scan, IntensityFilter filter, std::span<PointClass> classes);

}  // namespace stillmap::lidar
