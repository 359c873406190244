#pragma once

#include <functional>

#include "stillmap/prediction/imu_stream.h"

// What an IMU measures along a path, by numeric differences of its poses. Gravity points along +y.
namespace stillmap::test {

using Path = std::function<Pose(double seconds)>;  // world_from_imu

ImuSample ImuSampleOn(const Path& path, double seconds, const Vector6d& bias = Vector6d::Zero());
InertialState StateOn(const Path& path, double seconds);
// At 200 Hz, from a second before 0.
ImuStream StreamOf(const Path& path, double seconds, const Vector6d& bias = Vector6d::Zero());

// It moves and turns about all axes.
Pose Tumbling(double seconds);
Vector6d TypicalBias();
// Turned and set off against the camera.
Pose TypicalImuExtrinsics();

}  // namespace stillmap::test
