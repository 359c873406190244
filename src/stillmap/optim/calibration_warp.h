#pragma once

#include <cstdint>

#include "stillmap/optim/observation.h"

namespace stillmap {

// What must be added to observations, since the calibration is a little off. Bundle adjustment
// finds it from the camera's own motion.
struct CalibrationWarp {
  enum class Kind : std::uint8_t {
    // Of inverse depths, since one camera of a pair is turned. A tenth of a pixel is half a percent
    // of a car's whole path.
    kStereo,
    // Of a single camera's rays. One pixel of distortion changes its scale by a tenth in each turn.
    kLens,
  };
  static constexpr int kTerms = 4;
  using Terms = Eigen::Matrix<double, kTerms, 1>;
  // A row for each coefficient, and a column for each entry of an observation's value.
  using Effects = Eigen::Matrix<double, kTerms, 3>;

  Terms coefficients = Terms::Zero();
  Kind kind = Kind::kStereo;

  Effects EffectsAt(const Eigen::Vector2d& ray) const {
    Effects effects = Effects::Zero();
    if (kind == Kind::kStereo) {
      // A yaw, a pitch, a roll and a change of focal length.
      effects.col(2) << 1 + ray.x() * ray.x(), ray.x() * ray.y(), ray.y(), ray.x();
    } else {
      // Radial distortion alone, in a term that stays bounded for a fisheye.
      effects.row(0).head<2>() = ray.squaredNorm() / (1 + ray.squaredNorm()) * ray;
    }
    return effects;
  }
  Eigen::Vector3d At(const Eigen::Vector2d& ray) const {
    return EffectsAt(ray).transpose() * coefficients;
  }
  bool AppliesTo(const Observation& seen) const {
    return kind == Kind::kLens || seen.HasMeasuredDepth();
  }
};

}  // namespace stillmap
