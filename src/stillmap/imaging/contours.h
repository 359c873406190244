#pragma once

#include <vector>

#include "stillmap/imaging/grid.h"

namespace stillmap {

// A piece of a surface, or of a contour, which holds a pose along its normal.
struct Facet {
  Eigen::Vector3d point;
  Eigen::Vector3d normal;
};

// Where a surface ends before a farther one. The normals point outwards, and are square to the line
// of sight. `depths` are on the grid, and 0 where there is none.
std::vector<Facet> FindContours(const Grid& grid, const Image<float>& depths);

}  // namespace stillmap
