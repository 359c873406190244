#pragma once

#include <Eigen/Core>

#include "stillmap/places/describing/product_kernels.h"

namespace stillmap::places {

// Of each column of `a` with each of `b`. Eigen would use only the vectors that all processors
// have, and take three times as long.
inline Eigen::MatrixXf InnerProducts(const Eigen::MatrixXf& a, const Eigen::MatrixXf& b) {
  const auto whole = [](Eigen::Index count, int block) {
    return static_cast<int>((count + block - 1) / block * block);
  };
  const int rows = whole(a.cols(), kProductRows);
  const int columns = whole(b.cols(), kProductColumns);
  Eigen::MatrixXf left = Eigen::MatrixXf::Zero(rows, a.rows());
  left.topRows(a.cols()) = a.transpose();
  Eigen::MatrixXf right = Eigen::MatrixXf::Zero(b.rows(), columns);
  right.leftCols(b.cols()) = b;
  Eigen::MatrixXf product(rows, columns);
  MultiplyBlocks(left.data(), right.data(), rows, static_cast<int>(a.rows()), columns,
                 product.data());
  product.conservativeResize(a.cols(), b.cols());
  return product;
}

}  // namespace stillmap::places
