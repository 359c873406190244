#pragma once

#include <optional>
#include <span>

#include "stillmap/map/submap.h"

namespace stillmap::lidar {

// The lowest large plane around a sensor that faces roughly as `expected` does.
std::optional<Ground> FindGround(std::span<const Eigen::Vector3f> points,
                                 const Eigen::Vector3f& sensor, const Ground& expected,
                                 float voxel_metres);

}  // namespace stillmap::lidar
