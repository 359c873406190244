#include "stillmap/core/definite.h"

#include <Eigen/Cholesky>

namespace stillmap {

bool IsPositiveDefinite(const Matrix6d& matrix) { return matrix.llt().info() == Eigen::Success; }

Vector6d SolveDefinite(const Matrix6d& matrix, const Vector6d& vector) {
  return matrix.llt().solve(vector);
}

Matrix6d InvertDefinite(const Matrix6d& matrix) { return matrix.llt().solve(Matrix6d::Identity()); }

}  // namespace stillmap
