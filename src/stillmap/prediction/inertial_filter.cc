#include "stillmap/prediction/inertial_filter.h"

#include <Eigen/Cholesky>

#include "stillmap/optim/link.h"

namespace stillmap {
namespace {

constexpr int kVelocityRow = 6;
constexpr int kGravityRow = 9;
constexpr int kBiasRow = 12;

// The angle by which the map misplaces the camera from one frame to the next.
constexpr double kMapJitterRadians = 4e-4;
// Each frame sees the same landmarks with much the same errors. This share of what it tells is new.
constexpr double kNewsShare = 0.2;
// The map's own drift, per root second. Its scale may be off too.
constexpr double kDriftMetres = 0.001;
constexpr double kDriftRadians = 3e-4;
constexpr double kDriftShare = 0.01;

Matrix6d Inverted(const Matrix6d& matrix) { return matrix.llt().solve(Matrix6d::Identity()); }

}  // namespace

InertialFilter::Advance InertialFilter::Advanced(const Estimate& estimate,
                                                 const Preintegration& preintegrated) {
  const auto& [velocity, gravity, bias] = estimate.state;
  const Preintegration delta = preintegrated.WithBias(bias);
  const double t = delta.seconds;
  const Pose now_from_then =
      Pose{delta.rotation, velocity * t + gravity * t * t / 2 + delta.position}.Inverse();
  const Eigen::Matrix3d& back = now_from_then.rotation;
  Advance next{{(now_from_then * estimate.imu_from_world).Stepped(Vector6d::Zero()),
                {back * (velocity + gravity * t + delta.velocity), back * gravity, bias}},
               Matrix::Identity(),
               Eigen::Matrix<double, kSize, 9>::Zero()};
  next.by_preintegrated.block<3, 3>(0, 6) = -back;
  next.by_preintegrated.block<3, 3>(3, 0) = -Eigen::Matrix3d::Identity();
  next.by_preintegrated.block<3, 3>(kVelocityRow, 0) = CrossMatrix(next.estimate.state.velocity);
  next.by_preintegrated.block<3, 3>(kVelocityRow, 3) = back;
  next.by_preintegrated.block<3, 3>(kGravityRow, 0) = CrossMatrix(next.estimate.state.gravity);

  Matrix& by = next.by_estimate;
  by.topLeftCorner<6, 6>() = Adjoint(now_from_then);
  by.block<3, 3>(0, kVelocityRow) = -back * t;
  by.block<3, 3>(0, kGravityRow) = -back * t * t / 2;
  by.block<3, 3>(kVelocityRow, kVelocityRow) = by.block<3, 3>(kGravityRow, kGravityRow) = back;
  by.block<3, 3>(kVelocityRow, kGravityRow) = back * t;
  by.rightCols<6>() += next.by_preintegrated.lazyProduct(delta.by_bias);
  return next;
}

InertialFilter::InertialFilter(const Pose& camera_from_imu, const Pose& camera_from_world,
                               const InertialState& state)
    : camera_from_imu_(camera_from_imu),
      estimate_{camera_from_imu.Inverse() * camera_from_world, state} {
  const auto all = [](double sigma) { return Eigen::Vector3d::Constant(sigma); };
  Vector sigmas;
  sigmas << all(0.003), all(0.001), all(0.05 + 0.05 * state.velocity.norm()), all(0.3), all(0.005),
      all(0.2);
  covariance_ = sigmas.cwiseAbs2().asDiagonal();
}

void InertialFilter::Propagate(const Preintegration& preintegrated) {
  const Advance next = Advanced(estimate_, preintegrated);
  estimate_ = next.estimate;
  const Matrix carried = next.by_estimate.lazyProduct(covariance_);
  const Eigen::Matrix<double, kSize, 9> added =
      next.by_preintegrated.lazyProduct(preintegrated.covariance);
  covariance_ = carried.lazyProduct(next.by_estimate.transpose()) +
                added.lazyProduct(next.by_preintegrated.transpose());
  const double speed = estimate_.state.velocity.norm();
  auto variances = covariance_.diagonal();
  variances.head<3>().array() +=
      std::pow(kDriftMetres + kDriftShare * speed, 2) * preintegrated.seconds;
  variances.segment<3>(3).array() += kDriftRadians * kDriftRadians * preintegrated.seconds;
  variances.tail<6>() += preintegrated.bias_variance;
}

PoseMeasurement InertialFilter::Prediction(double scene_metres) const {
  const Matrix6d to_camera = Adjoint(camera_from_imu_);
  Matrix6d covariance = to_camera * covariance_.topLeftCorner<6, 6>() * to_camera.transpose();
  covariance.diagonal().head<3>().array() += std::pow(kMapJitterRadians * scene_metres, 2);
  covariance.diagonal().tail<3>().array() += kMapJitterRadians * kMapJitterRadians;
  return {CameraFromWorld(), Inverted(covariance)};
}

void InertialFilter::Correct(const PoseMeasurement& prediction, double share,
                             const Pose& camera_from_world, const Matrix6d& information) {
  const Matrix6d by_step = Adjoint(camera_from_imu_).transpose() * prediction.information;
  const Eigen::Matrix<double, kSize, 6> gain = covariance_.leftCols<6>().lazyProduct(by_step);
  const Matrix6d posterior = Inverted(prediction.information + kNewsShare * information);
  const Vector6d solved = (camera_from_world * prediction.camera_from_world.Inverse()).ToStep();
  const Vector6d step =
      kNewsShare * posterior * (share * prediction.information + information) * solved;
  const Matrix6d learnt = Inverted(prediction.information) - posterior;
  const Eigen::Matrix<double, kSize, 6> spread = gain.lazyProduct(learnt);
  covariance_ -= spread.lazyProduct(gain.transpose());
  Change(gain.lazyProduct(step));
  HoldGravity();
  covariance_ = ((covariance_ + covariance_.transpose()) / 2).eval();
}

// As a measurement of its strength.
void InertialFilter::HoldGravity() {
  constexpr double kStrengthSigma = 0.05;
  const Eigen::Vector3d down = estimate_.state.gravity.normalized();
  const Vector shared = covariance_.middleCols<3>(kGravityRow).lazyProduct(down);
  const Vector gain =
      shared / (down.dot(shared.segment<3>(kGravityRow)) + kStrengthSigma * kStrengthSigma);
  Change(gain * (kGravity - estimate_.state.gravity.norm()));
  covariance_ -= gain.lazyProduct(shared.transpose());
}

void InertialFilter::Change(const Vector& change) {
  estimate_.imu_from_world = estimate_.imu_from_world.Stepped(change.head<6>());
  estimate_.state.velocity += change.segment<3>(kVelocityRow);
  estimate_.state.gravity += change.segment<3>(kGravityRow);
  estimate_.state.bias += change.segment<6>(kBiasRow);
}

void InertialFilter::Anchor(const Pose& camera_from_world) {
  Move(camera_from_world, 1);
  covariance_.topRows<6>().setZero();
  covariance_.leftCols<6>().setZero();
}

void InertialFilter::Move(const Pose& camera_from_world, double scale) {
  estimate_.imu_from_world = camera_from_imu_.Inverse() * camera_from_world;
  estimate_.state.velocity *= scale;
}

}  // namespace stillmap
