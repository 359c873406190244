#pragma once

#include <span>

#include "stillmap/optim/ground.h"

namespace stillmap {

// Without gravity, a sensor on its side or upside down takes a wall or the sky for the floor. This
// is false if a plane that faces another way is clearly more like one. The points lie about
// `spacing_metres` apart, and the sensor has been at the `viewpoints`.
bool HasNoBetterFloor(const Ground& floor, std::span<const Eigen::Vector3f> points,
                      std::span<const Eigen::Vector3f> viewpoints, float spacing_metres);

}  // namespace stillmap
