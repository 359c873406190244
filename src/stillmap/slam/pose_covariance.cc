#include "stillmap/slam/pose_covariance.h"

#include "stillmap/optim/link.h"

namespace stillmap {
namespace {

// Tracking takes the map for exact. These stand for what is wrong with it nearby.
constexpr double kMapSigmaMetres = 0.002;
constexpr double kMapSigmaRadians = 0.001;

}  // namespace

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
