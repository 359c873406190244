#pragma once

#include <string>

#include "stillmap/app/score_output.h"
#include "stillmap/io/recording/recording.h"

// Says how a recording is read, alike for `run` and `info`. Texts are whole lines.
namespace stillmap {

std::string CameraAsText(const Camera& camera);
std::string SetupAsText(const Recording& recording);
// A line, or nothing if there are none.
std::string UnusedAsText(std::span<const std::string> sensors);

// x, y, z, qx, qy, qz, qw, as in a trajectory.
Json PoseAsJson(const Pose& pose);
Json CameraAsJson(const Camera& camera);
// Null for each sensor that it lacks.
Json RigAsJson(const Rig& rig);
// Null for each that is empty.
Json TopicsAsJson(const TopicNames& topics);

}  // namespace stillmap
