#pragma once

#include "stillmap/core/camera.h"
#include "stillmap/core/image.h"
#include "stillmap/core/time.h"

namespace stillmap {

struct RgbdSensor {
  Camera camera;
  double depth_units_per_metre = 0;
};

// Both images have the camera's size and viewpoint. They need not be taken at the same instant.
struct RgbdFrame {
  Time time{};
  Time depth_time{};
  ColourImage colour;
  DepthImage depth;
};

}  // namespace stillmap
