#pragma once

#include <Eigen/Core>

#include "stillmap/imaging/view.h"

namespace stillmap {

// The probability that what a pixel shows is in motion. It is stored for each cell of the grid.
class MotionMap {
 public:
  explicit MotionMap(const Grid& grid)
      : grid_(grid),
        probability_(grid.width(), grid.height()),
        depth_(grid.width(), grid.height()) {}

  void Set(int cell, float probability, float depth) {
    probability_[cell] = probability;
    depth_[cell] = depth;
  }
  const Image<float>& cells() const { return probability_; }

  // Interpolates among the cells that show the surface at `depth` metres, so that outlines stay as
  // sharp as in the depth image. Among all four if `depth` is 0, or if none shows that surface.
  float At(const Eigen::Vector2d& pixel, float depth) const;

  // The share of the image that more probably moves than not.
  double MovingShare() const;

  // Each pixel's probability, from black for still to white for moving; or, in a smaller image,
  // that of the middle pixel of each square of `step`. `depth` may be empty.
  void Render(const DepthImage& depth, double depth_units_per_metre, GreyImage& image,
              int step = 1) const;

 private:
  const Grid& grid_;
  Image<float> probability_;
  Image<float> depth_;
};

}  // namespace stillmap
