#pragma once

#include "stillmap/core/time.h"
#include "stillmap/optim/preintegration.h"

namespace stillmap {

using Matrix18d = Eigen::Matrix<double, 18, 18>;

// How a body moves at one instant, in its own axes.
struct Kinematics {
  // Gravity is zero until an IMU has measured it. Without a gyroscope, the first bias is that of
  // the odometry's turns.
  InertialState inertial{};
  Eigen::Vector3d turn_rate = Eigen::Vector3d::Zero();
  Eigen::Vector3d slip = Eigen::Vector3d::Zero();  // To be added to the odometry's velocity.
  double averaged_seconds = 0;  // For how long the forces have been averaged, beside an odometry.
};

// The state of the predictor. Only its pose is tied to a map's coordinates.
struct MotionBelief {
  // Errors are a step of the pose, and then additions to the velocity, gravity and the biases.
  static constexpr int kVelocityRow = 6;
  static constexpr int kGravityRow = 9;
  static constexpr int kBiasRow = 12;

  Time time{};
  Pose body_from_world{};
  Kinematics kinematics{};
  Matrix18d covariance = Matrix18d::Zero();

  bool KnowsGravity() const { return !kinematics.inertial.gravity.isZero(); }
};

}  // namespace stillmap
