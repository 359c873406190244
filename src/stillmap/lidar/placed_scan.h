#pragma once

#include "stillmap/lidar/sweep_path.h"
#include "stillmap/lidar/thin_scan.h"
#include "stillmap/optim/ground.h"

namespace stillmap::lidar {

// A scan whose path is known. The points and the ground are in the frame of the path.
struct PlacedScan {
  const ThinScan& thin;
  const SurfelMap& own_surfels;  // Of `thin.points`.
  SweepPath path;
  std::vector<Eigen::Vector3f> points;
  Ground ground;
};

}  // namespace stillmap::lidar
