#pragma once

#include <optional>
#include <span>

#include "stillmap/optim/ground.h"

namespace stillmap {

// The lowest large plane around a sensor that faces roughly as `expected` does.
std::optional<Ground> FindGround(std::span<const Eigen::Vector3f> points,
                                 const Eigen::Vector3f& sensor, const Ground& expected,
                                 float voxel_metres);

}  // namespace stillmap
