#pragma once

#include <functional>

#include "stillmap/core/frame.h"
#include "stillmap/core/pose.h"

namespace stillmap::sim {

struct Shutter {
  double exposure = 0;
  double readout = 0;
};

// Blurs and skews a sharp image as a moving camera's shutter would, averaging in linear light.
// `sharp_from_camera` gives the camera's pose at so many seconds after the sharp image. Pixels with
// no depth are taken to be 1 m away if the camera has no depth at all, and far away if it has.
void WarpByShutter(const ColourImage& sharp, const DepthImage& depth, const CameraUnit& sensor,
                   const Shutter& shutter, const std::function<Pose(double)>& sharp_from_camera,
                   ColourImage& warped);

}  // namespace stillmap::sim
