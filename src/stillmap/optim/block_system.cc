#include "stillmap/optim/block_system.h"

#include <Eigen/SparseCholesky>

namespace stillmap {

std::optional<SparseSolution> SolveSparse(const SparseRows& matrix, const Eigen::VectorXd& right,
                                          const Eigen::VectorXd& second_right) {
  using Matrix = Eigen::SparseMatrix<double>;
  // The rows of a lower triangle are the columns of an upper one.
  const Matrix upper =
      Eigen::Map<const Matrix>(right.size(), right.size(), matrix.starts.back(),
                               matrix.starts.data(), matrix.columns.data(), matrix.values.data());
  const Eigen::SimplicialLLT<Matrix, Eigen::Upper> factor(upper);
  if (factor.info() != Eigen::Success) return std::nullopt;
  SparseSolution solution{factor.solve(right), {}};
  if (second_right.size() > 0) solution.second = factor.solve(second_right);
  if (!solution.step.allFinite()) return std::nullopt;
  return solution;
}

}  // namespace stillmap
