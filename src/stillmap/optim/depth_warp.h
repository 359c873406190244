#pragma once

#include <Eigen/Core>

namespace stillmap {

// What must be added to the inverse depths of a stereo pair, since one camera is turned a little
// against its calibration. A tenth of a pixel is half a percent of a car's whole path. Adjustment
// finds it, as the camera's own motion gives the depths up to scale.
struct DepthWarp {
  static constexpr int kTerms = 4;
  using Terms = Eigen::Matrix<double, kTerms, 1>;

  Terms coefficients = Terms::Zero();

  // What a yaw, a pitch, a roll and a change of focal length do.
  static Terms TermsAt(const Eigen::Vector2d& ray) {
    return {1 + ray.x() * ray.x(), ray.x() * ray.y(), ray.y(), ray.x()};
  }

  double At(const Eigen::Vector2d& ray) const { return coefficients.dot(TermsAt(ray)); }
};

}  // namespace stillmap
