#pragma once

#include <array>
#include <vector>

#include "stillmap/core/coloured_point.h"

namespace stillmap {

struct ColouredMesh {
  std::vector<ColouredPoint> vertices;
  std::vector<std::array<int, 3>> triangles;  // Anticlockwise, as seen from free space.
};

}  // namespace stillmap
