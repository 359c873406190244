#pragma once

#include <Eigen/Core>

#include "stillmap/imaging/grid.h"

namespace stillmap {

// Squares of the image that hold one landmark each, which spreads landmarks evenly and bounds the
// work for a frame. They are two and a half cells wide.
class Buckets {
 public:
  explicit Buckets(const Grid& grid)
      : side_(5 * (1 << grid.level()) / 2),
        columns_((grid.camera().width() + side_ - 1) / side_),
        rows_((grid.camera().height() + side_ - 1) / side_) {}

  int size() const { return columns_ * rows_; }
  // `pixel` must lie in the image.
  int IndexOf(const Eigen::Vector2d& pixel) const {
    return static_cast<int>(pixel.y()) / side_ * columns_ + static_cast<int>(pixel.x()) / side_;
  }

 private:
  int side_;
  int columns_;
  int rows_;
};

}  // namespace stillmap
