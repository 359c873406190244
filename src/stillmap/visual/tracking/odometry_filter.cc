#include "stillmap/visual/tracking/odometry_filter.h"

#include <Eigen/Cholesky>
#include <Eigen/LU>

#include "stillmap/optim/link.h"

namespace stillmap {

void OdometryFilter::Anchor(const Pose& camera_from_world) {
  camera_from_world_ = camera_from_world;
  covariance_.setZero();
}

void OdometryFilter::Add(const OdometryStep& step) {
  has_odometry_ = true;
  if (!camera_from_world_) return;
  camera_from_world_ = (step.camera_from_last * *camera_from_world_).Stepped(Vector6d::Zero());
  const Matrix6d carry = Adjoint(step.camera_from_last);
  covariance_ = carry * covariance_ * carry.transpose() + step.covariance;
}

void OdometryFilter::Correct(const Pose& camera_from_world, const Matrix6d& information) {
  if (!IsRunning()) return;
  camera_from_world_ = camera_from_world;
  covariance_ = (Matrix6d::Identity() + covariance_ * information).lu().solve(covariance_).eval();
}

void OdometryFilter::Follow(const Correction& correction) {
  if (camera_from_world_) camera_from_world_ = correction.OfCamera(*camera_from_world_);
}

PoseMeasurement OdometryFilter::Prediction() const {
  // The mount shakes, and the map misplaces the camera a little from one frame to the next.
  constexpr double kJitterMetres = 0.005;
  constexpr double kJitterRadians = 0.003;
  Matrix6d covariance = covariance_;
  covariance.diagonal().head<3>().array() += kJitterMetres * kJitterMetres;
  covariance.diagonal().tail<3>().array() += kJitterRadians * kJitterRadians;
  return {camera_from_world_.value_or(Pose()), covariance.llt().solve(Matrix6d::Identity())};
}

}  // namespace stillmap
