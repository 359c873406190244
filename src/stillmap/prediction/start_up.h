#pragma once

#include <optional>
#include <span>

#include "stillmap/core/trajectory.h"
#include "stillmap/prediction/imu_stream.h"

namespace stillmap {

struct InertialStart {
  double metres_per_unit = 1;  // Of the poses.
  InertialState state;         // At the last of them.
};

// Finds gravity, velocity, biases and, if it is not known, the scale that make a few seconds of a
// camera's poses agree with the IMU. Nothing if they do not, or leave the scale in doubt, as they
// do at a steady speed. With a known scale the camera may be at rest.
std::optional<InertialStart> StartUp(std::span<const StampedPose> poses, const ImuStream& stream,
                                     const Pose& camera_from_imu, bool knows_scale);

}  // namespace stillmap
