#pragma once

#include <string>
#include <vector>

#include "stillmap/robot/space/voxel_map.h"

namespace stillmap::robot {

// All that a behaviour knows at one step, in the frame `map`.
struct Situation {
  const VoxelMap& map;
  Time time{};  // Since the behaviour began.
  BaseState state{};
  std::vector<Vector3d> returns{};  // The scanner's, of what is not known to move.
  std::vector<TrackedMover> movers{};
  std::vector<Vector3d> features{};  // The landmarks by which the camera is now tracked.
  bool is_map_current = true;
  bool is_lost = false;
  std::string silent_sensor{};  // Empty while all are heard.
};

}  // namespace stillmap::robot
