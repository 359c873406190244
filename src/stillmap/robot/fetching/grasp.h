#pragma once

#include <span>

#include "stillmap/core/frame.h"
#include "stillmap/robot/state.h"

namespace stillmap::robot {

// Where a level gripper that comes from the camera's side should close on an upright thing.
struct Grasp {
  Vector3d place;
  double width = 0;
  double over_foot = 0;  // How high the place is on the thing.
};

// From the depth under a detection, in the level frame that the camera's pose is in. Nothing if too
// little of it is measured.
std::optional<Grasp> GraspOf(const Detection& thing, const DepthImage& depth,
                             const CameraUnit& camera_unit, const Pose& frame_from_camera);

// There must be one.
Grasp MedianOf(std::span<const Grasp> grasps);

}  // namespace stillmap::robot
