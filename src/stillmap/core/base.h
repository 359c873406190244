#pragma once

#include "stillmap/core/pose.h"

namespace stillmap {

// The robot that carries a sensor. Its frame has x forward and z up.
struct Base {
  // Where nothing says how wide the robot is. Hardly any is smaller.
  static constexpr double kLeastRadiusMetres = 0.1;
  // On the floor, its frame is no higher than its axles.
  static constexpr double kMaxHeightMetres = 0.35;

  Pose sensor_from_base;
  double radius_metres = kLeastRadiusMetres;  // Of the circle on the floor that it always covers.
};

}  // namespace stillmap
