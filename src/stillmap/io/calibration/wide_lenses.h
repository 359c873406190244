#pragma once

#include <array>

#include "stillmap/core/camera.h"

namespace stillmap {

// A family that holds the unified, the extended unified and the double-sphere lens (Usenko, Demmel
// and Cremers, 2018), and Mei's, which adds a distortion to the first.
struct SphereLens {
  std::array<double, 4> pinhole{};  // fx, fy, cx, cy
  double xi = 0;                    // Between the centres of the two spheres.
  double alpha = 0;
  double beta = 1;
  std::array<double, 4> distortion{};  // k1, k2, p1, p2
};

// All are round about the axis, so the equidistant lens can stand in for them. Throws InputError if
// it cannot do so to within half a pixel over the field that is used.
Camera FitFisheye(const SphereLens& lens, double width, double height);

}  // namespace stillmap
