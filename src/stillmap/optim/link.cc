#include "stillmap/optim/link.h"

#include <cmath>

namespace stillmap {
namespace {

Eigen::Matrix3d CrossMatrix(const Eigen::Vector3d& v) {
  Eigen::Matrix3d matrix;
  matrix << 0, -v.z(), v.y(), v.z(), 0, -v.x(), -v.y(), v.x(), 0;
  return matrix;
}

// How a rotation vector changes with a small turn on its left.
Eigen::Matrix3d InverseLeftJacobian(const Eigen::Vector3d& turn) {
  const double angle = turn.norm();
  const double curve =
      angle < 1e-4 ? 1. / 12 : (1 - angle / 2 / std::tan(angle / 2)) / (angle * angle);
  const Eigen::Matrix3d cross = CrossMatrix(turn);
  return Eigen::Matrix3d::Identity() - cross / 2 + curve * cross * cross;
}

}  // namespace

Matrix6d Adjoint(const Pose& b_from_a) {
  Matrix6d adjoint = Matrix6d::Zero();
  adjoint.topLeftCorner<3, 3>() = adjoint.bottomRightCorner<3, 3>() = b_from_a.rotation;
  adjoint.topRightCorner<3, 3>() = CrossMatrix(b_from_a.translation) * b_from_a.rotation;
  return adjoint;
}

LinkJacobians JacobiansOf(const Link& link, const Pose& a_from_world, const Pose& b_from_world) {
  const Vector6d residual = link.Residual(a_from_world, b_from_world);
  Matrix6d by_b = Matrix6d::Identity();
  by_b.topRightCorner<3, 3>() = -CrossMatrix(residual.head<3>());
  by_b.bottomRightCorner<3, 3>() = InverseLeftJacobian(residual.tail<3>());
  return {-by_b.lazyProduct(Adjoint(b_from_world * a_from_world.Inverse())), by_b};
}

}  // namespace stillmap
