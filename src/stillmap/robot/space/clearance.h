#pragma once

#include <span>

#include "stillmap/robot/space/odds.h"

namespace stillmap::robot {

// The exact distance from each cell's centre to that of the nearest obstacle. It serves to inflate
// obstacles by any radius.
class Clearance {
 public:
  // Where there is none.
  static constexpr float kFarMetres = 100;

  struct Sample {
    double metres = 0;
    Vector3d gradient = Vector3d::Zero();
  };

  // The cells must be squares or cubes. The points are obstacles too.
  explicit Clearance(const OddsField& odds, std::span<const Vector3d> points = {});

  float operator[](int index) const { return metres_.values[index]; }
  // Interpolated. Beyond the lattice, its rim holds.
  Sample At(const Vector3d& point) const;

 private:
  Field<float> metres_;
};

}  // namespace stillmap::robot
