#pragma once

#include "stillmap/places/describing/impression.h"

namespace stillmap::places {

// Principal components, half whitened, which shorten a pooled vector to a descriptor.
struct Projection {
  static constexpr int kMaxValues = 128;

  // To the columns of a graph's own views, so that what all of them share counts for nothing.
  // There must be one. It has fewer values than there are columns.
  static Projection Fit(const Eigen::MatrixXf& pooled);

  // Of length 1 or 0.
  Eigen::VectorXf Apply(const Eigen::VectorXf& pooled) const;

  Eigen::VectorXf mean{};
  ByteMatrix axes{};  // A column for each value, times its gain.
  Eigen::VectorXf gains{};
};

}  // namespace stillmap::places
