#pragma once

#include <Eigen/Core>
#include <optional>

#include "stillmap/optim/observation.h"
#include "stillmap/vision/depth_sampler.h"
#include "stillmap/vision/grid.h"

namespace stillmap {

// Turns places in one RGB-D frame into observations. Holds references to its arguments.
class Observer {
 public:
  Observer(const Grid& grid, const DepthSampler& depth, const Vector6d& velocity)
      : grid_(grid), depth_(depth), velocity_(velocity) {}

  // `information` is the inverse covariance of `pixel` as far as the image alone can tell.
  // `expected_depth` stands in where none is measured; without either, nothing is observed.
  std::optional<Observation> Observe(const Eigen::Vector2d& pixel,
                                     const Eigen::Matrix2d& information,
                                     std::optional<double> expected_depth) const;

 private:
  const Grid& grid_;
  const DepthSampler& depth_;
  const Vector6d& velocity_;
};

}  // namespace stillmap
