#pragma once

#include <filesystem>
#include <span>
#include <vector>

#include "stillmap/core/trajectory.h"

namespace stillmap {

inline constexpr const char* kFramesFileName = "frames.csv";

void WriteFramesFile(const std::filesystem::path& path, std::span<const FrameStatus> frames);

// Needs the columns `time` and `state`; the others are optional. Throws InputError.
std::vector<FrameStatus> ReadFramesFile(const std::filesystem::path& path);

}  // namespace stillmap
