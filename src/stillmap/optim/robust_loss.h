#pragma once

#include <Eigen/Core>
#include <cmath>

// Cauchy's loss on an observation's residual. Ray and depth are judged apart, because a depth read
// across an outline is often wrong where the ray is right.
namespace stillmap {

// In standard deviations.
inline constexpr double kLossWidth = 1.25;
inline constexpr double kInlierBound = 3.5;

inline double RobustCost(const Eigen::Vector3d& residual) {
  const double square = kLossWidth * kLossWidth;
  return square * std::log((1 + residual.head<2>().squaredNorm() / square) *
                           (1 + residual.z() * residual.z() / square));
}

// The weights under which least squares has the gradient of RobustCost.
inline Eigen::Vector3d RobustWeights(const Eigen::Vector3d& residual) {
  const double square = kLossWidth * kLossWidth;
  const double ray = square / (square + residual.head<2>().squaredNorm());
  return {ray, ray, square / (square + residual.z() * residual.z())};
}

inline bool IsInlier(const Eigen::Vector3d& residual) {
  return residual.head<2>().squaredNorm() < kInlierBound * kInlierBound;
}

}  // namespace stillmap
