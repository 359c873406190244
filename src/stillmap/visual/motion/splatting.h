#pragma once

#include <Eigen/Core>
#include <vector>

#include "stillmap/imaging/grid.h"

namespace stillmap {

// Draws points of other views into the grid of this one. Each is shared among the four cells
// around it, and where surfaces overlap the nearer one wins (after DynaPix, eq. 4.1).
class Splatter {
 public:
  struct Cell {
    float depth = 0;  // 0 where nothing was drawn.
    Eigen::Array4f values = Eigen::Array4f::Zero();
  };

  Splatter(const Grid& grid, int max_points);

  void Clear() { points_.clear(); }
  // Returns the cell that the point falls in, or -1 if it is out of view.
  int Add(const Eigen::Vector2d& pixel, float depth, const Eigen::Array4f& values);
  const Image<Cell>& Render();

 private:
  struct Point {
    Eigen::Array4f values;
    Eigen::Array4f shares;  // Of the cells around it, row by row.
    int corner;             // The first of those, in the padded grid.
    float depth;
  };

  struct Sum {
    Eigen::Array4f values = Eigen::Array4f::Zero();
    Eigen::Array4f depth_and_weight = Eigen::Array4f::Zero();
  };

  const Grid& grid_;
  std::vector<Point> points_;
  Image<float> nearest_;  // Both with a cell of padding all round.
  Image<Sum> sums_;
  Image<Cell> cells_;
};

}  // namespace stillmap
