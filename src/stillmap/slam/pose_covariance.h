#pragma once

#include "stillmap/core/pose.h"

namespace stillmap {

// What motion adds to the covariance of a step. A stamp is not quite the instant of the exposure,
// and the map's scale is not exact. `skew_seconds` is from the first row or point to the last, as
// far as the stamp's place among them is not known.
Matrix6d CovarianceOfMotion(const Vector6d& velocity, double skew_seconds);

// As FrameResult has it. `of_step` is what tracking says of a step of the camera, in its own axes.
Matrix6d CovarianceInWorld(const Matrix6d& of_step, const Pose& camera_from_sensor,
                           const Pose& world_from_sensor);

}  // namespace stillmap
