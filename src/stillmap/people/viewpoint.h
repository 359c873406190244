#pragma once

#include "stillmap/core/rig.h"

namespace stillmap::people {

// A calibrated camera with depth, at one frame.
struct Viewpoint {
  const Rig* rig;
  Pose map_from_camera;
};

}  // namespace stillmap::people
