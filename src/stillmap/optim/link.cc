#include "stillmap/optim/link.h"

namespace stillmap {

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
  by_b.bottomRightCorner<3, 3>() = LeftJacobian(residual.tail<3>()).inverse();
  return {-by_b.lazyProduct(Adjoint(b_from_world * a_from_world.Inverse())), by_b};
}

}  // namespace stillmap
