#pragma once

#include "stillmap/io/recording/recording.h"

// Which of a recording's sensors a run takes.
namespace stillmap {

// As the user says. Else a 3D LiDAR goes before a single camera, which measures no lengths, and
// before cameras that are too slow to track.
bool ShouldTrackLidar(const Layout& layout, const SensorOverrides& overrides);

// Those that none of these readings of it takes: a bag's topics, or words such as "the LiDAR".
std::vector<std::string> UnusedSensors(const Layout& layout, const SensorOverrides& overrides,
                                       const std::vector<const Recording*>& readings);

}  // namespace stillmap
