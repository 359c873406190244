#pragma once

#include "stillmap/slam/frontend.h"
#include "stillmap/visual/options.h"

namespace stillmap {

// Visual and inertial SLAM among things that move. It takes a LiDAR's scans for the distances of
// objects.
class CameraFrontend : public Frontend {
 public:
  // The probability of motion in the last frame, which must have been tracked.
  virtual void RenderMotion(const Frame& frame, GreyImage& image, int step) const = 0;
  // Its masks of dynamic classes, as they were carried into it: white on black.
  virtual void RenderMasks(GreyImage& image) const = 0;
};

// It refuses a map without scale if the camera measures depth.
FrontendFactory CameraFrontendWith(CameraOptions options);

}  // namespace stillmap
