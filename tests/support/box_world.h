#pragma once

#include <functional>
#include <vector>

#include "stillmap/core/measurements.h"

namespace stillmap::test {

struct Scanner {
  int rings = 16;
  int beams = 360;
  double seconds = 0.1;  // Of a sweep. With 0, points have no times.
  double max_range = 40;
  double noise = 0.01;
};

// Upright boxes, for a LiDAR that is inside the first and outside the others. It shares no code
// with the simulator.
struct BoxWorld {
  std::vector<Eigen::AlignedBox3d> boxes;

  // 16 x 12 x 3 m about the origin. Its furniture leaves a ring of 2.5 to 4.5 m free.
  static BoxWorld Hall(unsigned seed = 1);
  static BoxWorld Corridor();

  void AddBox(const Eigen::Vector2d& centre, const Eigen::Vector3d& size);
  double DistanceTo(const Eigen::Vector3d& point) const;
  // `path` gives world_from_lidar at a time in seconds.
  LidarScan Scan(const std::function<Pose(double)>& path, double start,
                 const Scanner& scanner = {}) const;
};

}  // namespace stillmap::test
