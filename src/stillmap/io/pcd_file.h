#pragma once

#include <filesystem>
#include <vector>

#include "stillmap/core/measurements.h"

namespace stillmap {

// Reads x, y, z and `time` from a PCD file in ASCII or binary, and drops points that are zero or
// not finite. Times count only if all are within a second of 0. Throws InputError.
std::vector<LidarPoint> ReadPcd(const std::filesystem::path& path);

}  // namespace stillmap
