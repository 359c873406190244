#pragma once

#include <algorithm>
#include <cstdlib>

#include "stillmap/core/image.h"

namespace stillmap {

// Of two widths and heights, up to the rounding of a side, or up to a hundredth: ScanNet's colour
// has 968 rows in place of 972.
inline bool HaveSameProportions(const std::array<int, 2>& a, const std::array<int, 2>& b) {
  return std::abs(a[0] * b[1] - a[1] * b[0]) <= std::max({b[0], b[1], a[0] * b[1] / 100});
}

// By the nearest pixel, since depths and labels must not be blended.
template <typename Pixel>
void Stretch(const Image<Pixel>& image, int width, int height, Image<Pixel>& stretched) {
  stretched.Resize(width, height);
  for (int y = 0; y < height; ++y) {
    const Pixel* row = image.row((2 * y + 1) * image.height() / (2 * height));
    for (int x = 0; x < width; ++x) {
      stretched(x, y) = row[(2 * x + 1) * image.width() / (2 * width)];
    }
  }
}

}  // namespace stillmap
