#pragma once

#include "stillmap/io/recording/recording.h"

namespace stillmap {

inline constexpr const char* kOdometryIsOfLidar =
    "neither the calibration nor TF gives lidar_from_body, so the odometry is taken to be the "
    "LiDAR's own.";

// A camera's odometry is that of the base, unless its own extrinsics are known. A single camera
// gets none, since its lengths have no unit.
void PlaceOdometryOnCamera(const std::optional<Pose>& camera_from_body, Rig& rig);
// Throws InputError, with the cause, if a camera's rig has got none.
void RequireOdometryExtrinsics(const Rig& rig);

// Reads the file or the topic that --odometry names, if any. Throws InputError.
void AddOdometry(const Layout& layout, const Rig& stated, const std::string& source,
                 Recording& recording);

}  // namespace stillmap
