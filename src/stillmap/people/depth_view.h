#pragma once

#include "stillmap/core/rig.h"

namespace stillmap::people {

// A calibrated camera with depth, at one frame.
struct DepthView {
  const CameraUnit* camera_unit;
  Pose map_from_camera;
};

}  // namespace stillmap::people
