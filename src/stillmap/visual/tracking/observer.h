#pragma once

#include <Eigen/Core>
#include <optional>

#include "stillmap/imaging/grid.h"
#include "stillmap/optim/observation.h"
#include "stillmap/visual/depth/depth_source.h"

namespace stillmap {

// Turns places in one frame into observations. Holds references to its arguments.
class Observer {
 public:
  Observer(const Grid& grid, const DepthSource& depth, const Vector6d& velocity)
      : grid_(grid), depth_(depth), velocity_(velocity) {}

  // `information` is the inverse covariance of `pixel` as far as the image alone can tell.
  // `expected_depth` stands in where none is measured; without either, nothing is observed.
  std::optional<Observation> Observe(const Eigen::Vector2d& pixel,
                                     const Eigen::Matrix2d& information,
                                     std::optional<double> expected_depth) const;

  // The same with a guess of the depth, which nothing measures.
  Observation ObserveGuess(const Eigen::Vector2d& pixel, const Eigen::Matrix2d& information,
                           const InverseDepth& guess) const;

  const DepthSource& depth() const { return depth_; }

 private:
  void CompleteRay(const Eigen::Vector2d& pixel, const Eigen::Matrix2d& information,
                   Observation& observation) const;

  const Grid& grid_;
  const DepthSource& depth_;
  const Vector6d& velocity_;
};

}  // namespace stillmap
