#pragma once

#include "stillmap/core/pose.h"

namespace stillmap {

// As FrameResult has it. `of_step` is what tracking says of a step of the camera, in its own axes.
Matrix6d CovarianceInWorld(const Matrix6d& of_step, const Pose& camera_from_sensor,
                           const Pose& world_from_sensor);

}  // namespace stillmap
