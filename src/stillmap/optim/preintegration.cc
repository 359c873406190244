#include "stillmap/optim/preintegration.h"

namespace stillmap {

Preintegration Preintegration::OfStep(const Eigen::Vector3d& turn_rate,
                                      const Eigen::Vector3d& force, double seconds,
                                      const Vector6d& bias, const NoiseDensities& noise) {
  const Eigen::Vector3d turn = (turn_rate - bias.head<3>()) * seconds;
  const Eigen::Vector3d push = (force - bias.tail<3>()) * seconds;
  const Eigen::Matrix3d halfway = RotationOf(turn / 2);
  Preintegration step{seconds, bias, halfway * halfway, halfway * push,
                      halfway * push * seconds / 2};
  step.by_bias.block<3, 3>(0, 0) = -seconds * LeftJacobian(-turn);
  step.by_bias.block<3, 3>(3, 0) =
      seconds / 2 * halfway * CrossMatrix(push) * LeftJacobian(-turn / 2);
  step.by_bias.block<3, 3>(3, 3) = -seconds * halfway;
  step.by_bias.bottomRows<3>() = step.by_bias.middleRows<3>(3) * seconds / 2;

  const double speed_variance = noise.accelerometer * noise.accelerometer * seconds;
  const auto set = [&](int row, int column, double variance) {
    step.covariance.block<3, 3>(row, column).diagonal().setConstant(variance);
    step.covariance.block<3, 3>(column, row).diagonal().setConstant(variance);
  };
  set(0, 0, noise.gyroscope * noise.gyroscope * seconds);
  set(3, 3, speed_variance);
  set(3, 6, speed_variance * seconds / 2);
  set(6, 6, speed_variance * seconds * seconds / 3);
  step.bias_variance.head<3>().setConstant(noise.gyroscope_walk * noise.gyroscope_walk * seconds);
  step.bias_variance.tail<3>().setConstant(noise.accelerometer_walk * noise.accelerometer_walk *
                                           seconds);
  return step;
}

Preintegration Preintegration::WithBias(const Vector6d& other) const {
  Preintegration changed = *this;
  if (other == bias) return changed;
  const Vector9d change = by_bias.lazyProduct(other - bias);
  changed.bias = other;
  changed.rotation = rotation * RotationOf(change.head<3>());
  changed.velocity += change.segment<3>(3);
  changed.position += change.tail<3>();
  changed.by_bias.topRows<3>() = LeftJacobian(-change.head<3>()) * by_bias.topRows<3>();
  return changed;
}

void Preintegration::Append(const Preintegration& later) {
  const Preintegration next = later.WithBias(bias);
  Matrix9d by_own = Matrix9d::Identity();
  by_own.block<3, 3>(0, 0) = next.rotation.transpose();
  by_own.block<3, 3>(3, 0) = -rotation * CrossMatrix(next.velocity);
  by_own.block<3, 3>(6, 0) = -rotation * CrossMatrix(next.position);
  by_own.block<3, 3>(6, 3).diagonal().setConstant(next.seconds);
  Matrix9d by_next = Matrix9d::Identity();
  by_next.block<3, 3>(3, 3) = by_next.block<3, 3>(6, 6) = rotation;

  by_bias = (by_own.lazyProduct(by_bias) + by_next.lazyProduct(next.by_bias)).eval();
  const Matrix9d own = by_own.lazyProduct(covariance);
  const Matrix9d added = by_next.lazyProduct(next.covariance);
  covariance = own.lazyProduct(by_own.transpose()) + added.lazyProduct(by_next.transpose());
  bias_variance += next.bias_variance;
  position += velocity * next.seconds + rotation * next.position;
  velocity += rotation * next.velocity;
  rotation = rotation * next.rotation;
  seconds += next.seconds;
}

}  // namespace stillmap
