#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <Eigen/Core>
#include <string>

#include "stillmap/core/error.h"
#include "stillmap/core/pose.h"

namespace stillmap::test {

inline auto RefusesWith(const std::string& words) {
  return testing::ThrowsMessage<InputError>(testing::HasSubstr(words));
}

// Metres plus radians.
inline double Distance(const Pose& a, const Pose& b) {
  const Pose difference = a * b.Inverse();
  return difference.translation.norm() + difference.AngleRadians();
}

// Central differences of `function` about zero.
template <int Rows, int Columns, typename Function>
Eigen::Matrix<double, Rows, Columns> NumericJacobian(const Function& function) {
  constexpr double kStep = 1e-6;
  Eigen::Matrix<double, Rows, Columns> jacobian;
  for (int i = 0; i < Columns; ++i) {
    const Eigen::Matrix<double, Columns, 1> step =
        kStep * Eigen::Matrix<double, Columns, 1>::Unit(i);
    jacobian.col(i) = (function(step) - function(-step)) / (2 * kStep);
  }
  return jacobian;
}

}  // namespace stillmap::test
