#pragma once

#include "stillmap/core/pose.h"
#include "stillmap/optim/block_system.h"

namespace stillmap {

// A measured motion between two sensor poses, named by their indices.
struct Link {
  int a = 0;
  int b = 0;
  Pose b_from_a;
  // The inverse covariance of a step applied to `b_from_a`. It may be singular.
  Matrix6d information = Matrix6d::Identity();

  // The step that takes the measured motion to that of the poses.
  Vector6d Residual(const Pose& a_from_world, const Pose& b_from_world) const {
    return (b_from_world * a_from_world.Inverse() * b_from_a.Inverse()).ToStep();
  }
};

// Of Link::Residual, by a step of each pose.
struct LinkJacobians {
  Matrix6d by_a;
  Matrix6d by_b;
};
LinkJacobians JacobiansOf(const Link& link, const Pose& a_from_world, const Pose& b_from_world);

// Takes a step in frame a to the same motion as a step in frame b.
Matrix6d Adjoint(const Pose& b_from_a);

// Adds a link's terms to the first six unknowns of the poses that are free.
template <int kSide>
void AddLink(const Link& link, const Pose& a_from_world, const Pose& b_from_world, bool a_is_free,
             bool b_is_free, double weight, BlockSystem<kSide>& system) {
  const Vector6d pull = weight * link.information * link.Residual(a_from_world, b_from_world);
  const LinkJacobians jacobians = JacobiansOf(link, a_from_world, b_from_world);
  const auto product = [&](const Matrix6d& left, const Matrix6d& right) {
    typename BlockSystem<kSide>::Block block = BlockSystem<kSide>::Block::Zero();
    const Matrix6d weighted = weight * link.information.lazyProduct(right);
    block.template topLeftCorner<6, 6>() = left.transpose().lazyProduct(weighted);
    return block;
  };
  const auto add_own = [&](int index, const Matrix6d& jacobian) {
    system.hessian(index, index) += product(jacobian, jacobian);
    system.gradient(index).template head<6>() += jacobian.transpose().lazyProduct(pull);
  };
  if (a_is_free) add_own(link.a, jacobians.by_a);
  if (b_is_free) add_own(link.b, jacobians.by_b);
  if (a_is_free && b_is_free) {
    system.AddCoupling(link.a, link.b, product(jacobians.by_a, jacobians.by_b));
  }
}

}  // namespace stillmap
