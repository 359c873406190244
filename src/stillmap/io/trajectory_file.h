#pragma once

#include <filesystem>

#include "stillmap/core/trajectory.h"

namespace stillmap {

// Reads TUM, KITTI or EuRoC poses, told apart by content. A header that names the columns decides
// their order. Throws InputError.
Trajectory ReadTrajectory(const std::filesystem::path& path);

void WriteTumTrajectory(const std::filesystem::path& path, const Trajectory& trajectory);

}  // namespace stillmap
