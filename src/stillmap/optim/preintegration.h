#pragma once

#include "stillmap/core/pose.h"
#include "stillmap/core/rig.h"

namespace stillmap {

// m/s^2. What it differs by from place to place passes for a bias.
inline constexpr double kGravity = 9.807;

using Vector9d = Eigen::Matrix<double, 9, 1>;
using Matrix9d = Eigen::Matrix<double, 9, 9>;

// All in the IMU's own axes, so that it holds wherever the map is moved.
struct InertialState {
  Eigen::Vector3d velocity = Eigen::Vector3d::Zero();
  Eigen::Vector3d gravity = Eigen::Vector3d::Zero();
  Vector6d bias = Vector6d::Zero();  // The gyroscope's, then the accelerometer's.
};

// An IMU's measurements, preintegrated over a span of time, in its axes at the start and without
// gravity (Forster et al., 2017). Errors are a turn on the right of the rotation, then velocity,
// then position.
struct Preintegration {
  double seconds = 0;
  Vector6d bias = Vector6d::Zero();  // That was taken off the readings.
  Eigen::Matrix3d rotation = Eigen::Matrix3d::Identity();
  Eigen::Vector3d velocity = Eigen::Vector3d::Zero();
  Eigen::Vector3d position = Eigen::Vector3d::Zero();
  Eigen::Matrix<double, 9, 6> by_bias = Eigen::Matrix<double, 9, 6>::Zero();
  Matrix9d covariance = Matrix9d::Zero();
  Vector6d bias_variance = Vector6d::Zero();  // Of the bias's walk over the span.

  // Of readings that hold for a short while.
  static Preintegration OfStep(const Eigen::Vector3d& turn_rate, const Eigen::Vector3d& force,
                               double seconds, const Vector6d& bias, const NoiseDensities& noise);

  // To first order, as if another bias had been taken off.
  Preintegration WithBias(const Vector6d& other) const;

  // Extends it by the span that follows.
  void Append(const Preintegration& later);
};

}  // namespace stillmap
