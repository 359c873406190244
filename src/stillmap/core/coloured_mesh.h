#pragma once

#include <Eigen/Core>
#include <array>
#include <vector>

#include "stillmap/core/image.h"

namespace stillmap {

struct ColouredPoint {
  Eigen::Vector3f position;
  Rgb colour{};
};

struct ColouredMesh {
  std::vector<ColouredPoint> vertices;
  std::vector<std::array<int, 3>> triangles;  // Anticlockwise, as seen from free space.
};

}  // namespace stillmap
