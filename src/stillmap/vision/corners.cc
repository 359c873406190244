#include "stillmap/vision/corners.h"

#include <algorithm>
#include <functional>
#include <tuple>

namespace stillmap {
namespace {

bool IsPeak(const Image<float>& strength, int x, int y) {
  for (int v = y - 1; v <= y + 1; ++v) {
    for (int u = x - 1; u <= x + 1; ++u) {
      if (strength(u, v) > strength(x, y)) return false;
    }
  }
  return true;
}

}  // namespace

void FindCorners(const Image<float>& strength, float min_strength, int margin,
                 std::vector<Corner>& corners) {
  corners.clear();
  for (int y = margin; y < strength.height() - margin; ++y) {
    for (int x = margin; x < strength.width() - margin; ++x) {
      if (strength(x, y) > min_strength && IsPeak(strength, x, y)) {
        corners.push_back({strength(x, y), x, y});
      }
    }
  }
  std::ranges::sort(corners, std::greater(),
                    [](const Corner& c) { return std::tuple(c.strength, c.y, c.x); });
}

}  // namespace stillmap
