#pragma once

#include <filesystem>

#include "stillmap/core/trajectory.h"

namespace stillmap {

// The poses of a text file in the order of its rows, by any layout of them that the first one
// shows. A header that names the columns decides their order. Throws InputError.
Trajectory ReadTrajectoryRows(const std::filesystem::path& path);

}  // namespace stillmap
