#pragma once

#include <filesystem>

#include "stillmap/core/trajectory.h"

namespace stillmap {

// Reads rows of poses, a model of COLMAP's, or a folder with a pose matrix for each frame. Throws
// InputError.
Trajectory ReadTrajectory(const std::filesystem::path& path);

void WriteTumTrajectory(const std::filesystem::path& path, const Trajectory& trajectory);

// A row of a 3x4 matrix for each pose. Rows stand for frames, so unless the poses are those of
// `frame_times` from its start, each begins with the number of its frame.
void WriteKittiTrajectory(const std::filesystem::path& path, const Trajectory& trajectory,
                          std::span<const Time> frame_times);

}  // namespace stillmap
