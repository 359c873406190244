#pragma once

#include <filesystem>
#include <span>

#include "stillmap/core/coloured_point.h"

namespace stillmap {

void WritePly(const std::filesystem::path& path, std::span<const ColouredPoint> points);

}  // namespace stillmap
