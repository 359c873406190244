#pragma once

#include "stillmap/core/pose.h"

namespace stillmap {

// What motion adds to the covariance of a step. A stamp is not quite the instant of the exposure,
// and the map's scale is not exact. `skew_radians` is how far the sensor may have turned, about any
// axis, between the first row or point and the last without that being modelled.
Matrix6d CovarianceOfMotion(const Vector6d& velocity, double skew_radians);

// As FrameResult has it. `of_step` is what tracking says of a step of the camera, in its own axes.
Matrix6d CovarianceInWorld(const Matrix6d& of_step, const Pose& camera_from_sensor,
                           const Pose& world_from_sensor);

}  // namespace stillmap
