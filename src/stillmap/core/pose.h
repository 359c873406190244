#pragma once

#include <Eigen/Core>
#include <Eigen/Geometry>

namespace stillmap {

using Vector6d = Eigen::Matrix<double, 6, 1>;
using Matrix6d = Eigen::Matrix<double, 6, 6>;

// A rigid transform. Name it `b_from_a`: it takes a point in frame a to frame b.
struct Pose {
  Eigen::Matrix3d rotation = Eigen::Matrix3d::Identity();
  Eigen::Vector3d translation = Eigen::Vector3d::Zero();

  // A step is a translation followed by a rotation vector. Solvers apply steps on the left, so
  // that to first order a transformed point p moves by translation + rotation x p.
  static Pose FromStep(const Vector6d& step);
  Vector6d ToStep() const;
  // FromStep(step) * this, with rounding errors in the rotation removed.
  Pose Stepped(const Vector6d& step) const;

  Pose Inverse() const { return {rotation.transpose(), -(rotation.transpose() * translation)}; }
  double AngleRadians() const;
  // The same turn, with the move multiplied.
  Pose Scaled(double factor) const { return {rotation, factor * translation}; }

  Pose operator*(const Pose& other) const {
    return {rotation * other.rotation, *this * other.translation};
  }
  Eigen::Vector3d operator*(const Eigen::Vector3d& point) const {
    return rotation * point + translation;
  }
};

// Whether it is finite, and its rotation is one up to the rounding of floats.
bool IsRigid(const Pose& pose);

// Multiplying by it is the cross product with `v`.
inline Eigen::Matrix3d CrossMatrix(const Eigen::Vector3d& v) {
  Eigen::Matrix3d matrix;
  matrix << 0, -v.z(), v.y(), v.z(), 0, -v.x(), -v.y(), v.x(), 0;
  return matrix;
}

// Between a rotation vector and its matrix.
Eigen::Matrix3d RotationOf(const Eigen::Vector3d& turn);
Eigen::Vector3d TurnOf(const Eigen::Matrix3d& rotation);
// The shortest that turns one direction into another.
Eigen::Matrix3d RotationBetween(const Eigen::Vector3d& from, const Eigen::Vector3d& to);
// Between two poses, turning and moving evenly. It goes on beyond 0 and 1.
Pose PoseBetween(const Pose& from, const Pose& to, double share);
// From a camera's axes to those of a body that looks the same way, with x forward and z up.
Eigen::Matrix3d UprightFromOptical();
// The small turn on a rotation's left that a change of its vector makes.
Eigen::Matrix3d LeftJacobian(const Eigen::Vector3d& turn);

// How fast a still point seems to move in the frame of a moving sensor, given the sensor's
// `velocity`: the step per second of its sensor_from_world.
inline Eigen::Vector3d ApparentVelocity(const Vector6d& velocity, const Eigen::Vector3d& point) {
  return velocity.head<3>() + velocity.tail<3>().cross(point);
}

// How a point's crossing of the plane z = 1 changes with a step.
inline Eigen::Matrix<double, 2, 6> RayJacobian(const Eigen::Vector3d& point) {
  const double d = 1 / point.z();
  const double x = point.x() * d;
  const double y = point.y() * d;
  Eigen::Matrix<double, 2, 6> jacobian;
  jacobian << d, 0, -x * d, -x * y, 1 + x * x, -y,  //
      0, d, -y * d, -1 - y * y, x * y, x;
  return jacobian;
}

}  // namespace stillmap
