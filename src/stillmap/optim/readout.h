#pragma once

#include <algorithm>
#include <cmath>

#include "stillmap/core/pose.h"

namespace stillmap {

// A belief about the time that the shutter takes from an image's first row to its last. It starts
// at a global shutter, and allows for the 20 to 30 ms of common rolling ones.
struct Readout {
  double seconds = 0;
  double sigma_seconds = 0.015;

  // A shot's sweep is about `seconds` times the camera's velocity. This is how far, in radians, its
  // rotation may be from that, as a velocity taken between frames misses the shaking of a hand.
  double SweepSigma(const Vector6d& velocity) const {
    constexpr double kShakeRadiansPerSecond = 0.1;
    constexpr double kRateErrorShare = 0.1;
    // A sweep also takes up flaws of the lens, which would else go into a single camera's scale.
    constexpr double kLeastSigmaSeconds = 0.003;
    const double rate_sigma = kShakeRadiansPerSecond + kRateErrorShare * velocity.tail<3>().norm();
    return std::hypot(seconds, std::max(sigma_seconds, kLeastSigmaSeconds)) * rate_sigma;
  }
};

}  // namespace stillmap
