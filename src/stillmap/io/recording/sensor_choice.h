#pragma once

#include "stillmap/io/recording/lidar_recording.h"
#include "stillmap/io/recording/recording.h"

// Which of a recording's sensors a run takes.
namespace stillmap {

// As the user says. Else a 3D LiDAR goes before a single camera, which measures no lengths, and
// before cameras that are too slow to track.
bool ShouldTrackLidar(const Layout& layout, const SensorOverrides& overrides);

// Those that a run with these `cameras` and this `lidar` leaves out: a bag's topics, or words such
// as "the LiDAR". Either may be null.
std::vector<std::string> UnusedSensors(const Layout& layout, const SensorOverrides& overrides,
                                       const Recording* cameras, const LidarRecording* lidar);

}  // namespace stillmap
