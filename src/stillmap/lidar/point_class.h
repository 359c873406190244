#pragma once

#include <cstdint>

namespace stillmap::lidar {

// What became of a measured point. Only still ones are mapped.
enum class PointClass : std::uint8_t { kStill, kMoving, kReflection, kUnused };

}  // namespace stillmap::lidar
