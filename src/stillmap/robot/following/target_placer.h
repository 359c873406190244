#pragma once

#include "stillmap/core/camera.h"
#include "stillmap/people/crowd_tracker.h"
#include "stillmap/robot/state.h"

namespace stillmap::robot {

// Puts the target on the map's floor: by depth, and beyond its reach by their size in the image.
class TargetPlacer {
 public:
  // Nothing for a track that is unseen and has no place.
  std::optional<TrackedMover> Update(const people::Track& track, const Camera& camera,
                                     const Pose& map_from_camera);

 private:
  // Of all the target's tracks. One that begins far off has none, and the last that a track gets
  // are of a head that the reach of depth cuts.
  std::vector<float> statures_;
};

}  // namespace stillmap::robot
