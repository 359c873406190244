#pragma once

#include "stillmap/core/pose.h"

// Cholesky's method for the information and covariance of a pose. It is compiled here alone, since
// that takes seconds in each module.
namespace stillmap {

bool IsPositiveDefinite(const Matrix6d& matrix);
Vector6d SolveDefinite(const Matrix6d& matrix, const Vector6d& vector);
Matrix6d InvertDefinite(const Matrix6d& matrix);

}  // namespace stillmap
