#include "stillmap/imaging/corners.h"

#include <algorithm>
#include <array>
#include <functional>
#include <span>
#include <tuple>

namespace stillmap {
namespace {

constexpr int kStretch = 64;

// Without branches, which texture would take at random, so that it is vectorised.
void MarkPeaks(const float* row, int stride, int count, float min_strength,
               std::array<std::int32_t, kStretch>& is_peak) {
  for (int x = 0; x < count; ++x) {
    const auto most_in = [&](const float* at) { return std::max(std::max(at[-1], at[0]), at[1]); };
    const float most =
        std::max(std::max(most_in(row + x - stride), most_in(row + x)), most_in(row + x + stride));
    is_peak[x] = (row[x] > min_strength ? 1 : 0) & (row[x] >= most ? 1 : 0);
  }
}

}  // namespace

void FindCorners(const Image<float>& strength, float min_strength, int margin,
                 std::vector<Corner>& corners) {
  corners.clear();
  std::array<std::int32_t, kStretch> is_peak{};
  std::array<int, kStretch> columns{};
  for (int y = margin; y < strength.height() - margin; ++y) {
    for (int left = margin; left < strength.width() - margin; left += kStretch) {
      const int count = std::min(kStretch, strength.width() - margin - left);
      MarkPeaks(&strength(left, y), strength.width(), count, min_strength, is_peak);
      int peaks = 0;
      for (int i = 0; i < count; ++i) {
        columns[peaks] = left + i;
        peaks += is_peak[i];
      }
      for (const int x : std::span(columns).first(peaks)) corners.push_back({strength(x, y), x, y});
    }
  }
  std::ranges::sort(corners, std::greater(),
                    [](const Corner& c) { return std::tuple(c.strength, c.y, c.x); });
}

}  // namespace stillmap
