#pragma once

#include <filesystem>

#include "stillmap/core/trajectory.h"

namespace stillmap {

// The images.txt or images.bin that a path is or holds. Empty if there is none.
std::filesystem::path FindColmapImages(const std::filesystem::path& path);

// The images' names give their times or their frame numbers. Throws InputError.
Trajectory ReadColmapPoses(const std::filesystem::path& file);

}  // namespace stillmap
