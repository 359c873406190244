#pragma once

#include <optional>

#include "stillmap/core/detection.h"
#include "stillmap/core/image.h"
#include "stillmap/core/rig.h"
#include "stillmap/core/time.h"

namespace stillmap {

// What a rig's cameras give at one time. An image is empty if the rig has no such camera.
struct Frame {
  Time time{};
  Time depth_time{};
  ColourImage colour;
  DepthImage depth;  // Of the size and viewpoint of `colour`, but perhaps of another instant.
  ColourImage right{};
  std::optional<Detections> detections{};  // In `colour`, if they were made elsewhere.
};

}  // namespace stillmap
