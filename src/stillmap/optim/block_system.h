#pragma once

#include <Eigen/Core>
#include <map>
#include <optional>
#include <vector>

namespace stillmap {

// The lower triangle of a symmetric matrix, in compressed rows.
struct SparseRows {
  std::vector<int> starts{0};
  std::vector<int> columns;
  std::vector<double> values;
};

struct SparseSolution {
  Eigen::VectorXd step;
  Eigen::VectorXd second;  // For the second right side, if there was one.
};

// Nothing if the matrix is not positive definite.
std::optional<SparseSolution> SolveSparse(const SparseRows& matrix, const Eigen::VectorXd& right,
                                          const Eigen::VectorXd& second_right);

// Sparse normal equations whose unknowns come in blocks, one for each camera.
template <int kSide>
class BlockSystem {
 public:
  using Block = Eigen::Matrix<double, kSide, kSide>;

  void Reset(int block_count) {
    rows_.assign(block_count, {});
    gradient_.setZero(kSide * block_count);
  }

  // Only blocks with `column <= row` exist.
  Block& hessian(int row, int column) {
    return rows_[row].try_emplace(column, Block::Zero()).first->second;
  }
  auto gradient(int row) { return gradient_.segment<kSide>(kSide * row); }

  // Adds the product of two cameras' weighted gradients, whichever comes first.
  void AddCoupling(int a, int b, const Block& a_by_b) {
    if (a >= b) {
      hessian(a, b) += a_by_b;
    } else {
      hessian(b, a) += a_by_b.transpose();
    }
  }

  // The step of Levenberg and Marquardt, and on request a column of the covariance.
  std::optional<SparseSolution> Solve(double damping, std::optional<int> covariance_column = {}) {
    // Keeps what nothing constrains where it is.
    constexpr double kMinCurvature = 1e-3;
    SparseRows matrix;
    for (int row = 0; row < static_cast<int>(rows_.size()); ++row) {
      auto diagonal = hessian(row, row).diagonal();
      diagonal = diagonal.array() * (1 + damping) + kMinCurvature;
      for (int i = 0; i < kSide; ++i) {
        for (const auto& [column, block] : rows_[row]) {
          for (int j = 0; j < (column == row ? i + 1 : kSide); ++j) {
            matrix.columns.push_back(kSide * column + j);
            matrix.values.push_back(block(i, j));
          }
        }
        matrix.starts.push_back(static_cast<int>(matrix.columns.size()));
      }
    }
    Eigen::VectorXd unit;
    if (covariance_column) unit = Eigen::VectorXd::Unit(gradient_.size(), *covariance_column);
    return SolveSparse(matrix, -gradient_, unit);
  }

 private:
  std::vector<std::map<int, Block>> rows_;
  Eigen::VectorXd gradient_;
};

}  // namespace stillmap
