#include "stillmap/imaging/pyramid.h"

#include "stillmap/imaging/image_kernels.h"

namespace stillmap {

void BuildPyramid(const ColourImage& colour, int level_count, Pyramid& pyramid) {
  pyramid.resize(level_count);
  ConvertToGrey(colour, pyramid[0]);
  for (int level = 1; level < level_count; ++level) Halve(pyramid[level - 1], pyramid[level]);
}

}  // namespace stillmap
