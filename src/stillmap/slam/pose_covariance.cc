#include "stillmap/slam/pose_covariance.h"

#include "stillmap/optim/link.h"

namespace stillmap {
namespace {

// Tracking takes the map for exact. These stand for what is wrong with it nearby.
constexpr double kMapSigmaMetres = 0.002;
constexpr double kMapSigmaRadians = 0.0003;

}  // namespace

Matrix6d CovarianceOfMotion(const Vector6d& velocity, double skew_radians) {
  constexpr double kAlongSeconds = 0.0025;
  constexpr double kAcrossSeconds = 0.001;
  const auto spread = [](const Eigen::Vector3d& rate, double along, double across) {
    return Eigen::Matrix3d(along * along * rate.lazyProduct(rate.transpose()) +
                           across * across * rate.squaredNorm() * Eigen::Matrix3d::Identity());
  };
  Matrix6d covariance = Matrix6d::Zero();
  covariance.topLeftCorner<3, 3>() = spread(velocity.head<3>(), kAlongSeconds, kAcrossSeconds);
  covariance.bottomRightCorner<3, 3>() =
      spread(velocity.tail<3>(), kAcrossSeconds, kAcrossSeconds / 2);
  covariance.diagonal().tail<3>().array() += skew_radians * skew_radians;
  return covariance;
}

Matrix6d CovarianceInWorld(const Matrix6d& of_step, const Pose& camera_from_sensor,
                           const Pose& world_from_sensor) {
  const Matrix6d carry = Adjoint(Pose{world_from_sensor.rotation} * camera_from_sensor.Inverse());
  const Matrix6d half = carry.lazyProduct(of_step);
  Matrix6d covariance = half.lazyProduct(carry.transpose());
  covariance.diagonal().head<3>().array() += kMapSigmaMetres * kMapSigmaMetres;
  covariance.diagonal().tail<3>().array() += kMapSigmaRadians * kMapSigmaRadians;
  return covariance.selfadjointView<Eigen::Lower>();
}

}  // namespace stillmap
