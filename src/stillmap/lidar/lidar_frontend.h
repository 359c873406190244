#pragma once

#include <vector>

#include "stillmap/lidar/options.h"
#include "stillmap/lidar/point_class.h"
#include "stillmap/slam/frontend.h"

namespace stillmap::lidar {

// LiDAR SLAM among things that move. A scan's pose is that at its message's time, which should lie
// within the sweep, and its points must be finite.
class LidarFrontend : public Frontend {
 public:
  // For each point of the last scan. All are unused unless it was mapped.
  virtual std::vector<PointClass> Classes() const = 0;
};

FrontendFactory LidarFrontendWith(Options options);

}  // namespace stillmap::lidar
