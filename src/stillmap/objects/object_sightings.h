#pragma once

#include "stillmap/objects/object_ranging.h"

namespace stillmap {

// One object in one frame.
struct ObjectSighting {
  int detection = 0;  // Sightings share it if they are parts of a mask for a whole class.
  int class_id = 0;
  float score = 0;  // The detection's, lessened where its place is in doubt.
  SurfacePatch surface;
};

// The still things of the mapped classes, in the camera's frame. `rgbd` is on the grid of
// `ranges`, and tells what moves and what is of a dynamic class.
std::vector<ObjectSighting> FindObjectSightings(const Detections& detections,
                                                std::span<const ClassUse> classes,
                                                const RgbdImage& rgbd, const RangeData& ranges);

}  // namespace stillmap
