#include "stillmap/visual/tracking/projector_dots.h"

#include <algorithm>
#include <array>
#include <bit>

namespace stillmap {
namespace {

// In pixels of the finest level. A dot has faded by then.
constexpr int kDotRadius = 3;

// Natural texture has as many dark specks as bright ones, and lamps do not fill the view.
bool HasDots(const GreyImage& image) {
  constexpr int kMinContrast = 16;
  constexpr int kMaxPixelsPerDot = 1000;
  constexpr int kTilesPerSide = 8;
  const int row = image.width();
  constexpr int kSlant = kDotRadius - 1;
  const std::array ring = {kDotRadius, kDotRadius * row, kSlant * (row + 1), kSlant * (row - 1)};
  std::array<int, 2> bright_and_dark{};
  std::uint64_t tiles = 0;
  for (int y = kDotRadius; y < image.height() - kDotRadius; ++y) {
    for (int x = kDotRadius; x < row - kDotRadius; ++x) {
      const std::uint8_t* const pixel = &image(x, y);
      if (std::abs(pixel[0] - pixel[kDotRadius]) <= kMinContrast) continue;
      const int sign = pixel[0] > pixel[kDotRadius] ? 1 : -1;
      const auto stands_out = [&](int step) {
        return std::min(sign * (pixel[0] - pixel[step]), sign * (pixel[0] - pixel[-step])) >
               kMinContrast;
      };
      if (!std::ranges::all_of(ring, stands_out)) continue;
      ++bright_and_dark[sign > 0 ? 0 : 1];
      if (sign > 0) {
        tiles |=
            1ULL << (y * kTilesPerSide / image.height() * kTilesPerSide + x * kTilesPerSide / row);
      }
      x += kDotRadius;
    }
  }
  const auto [bright, dark] = bright_and_dark;
  return bright > std::max(image.size() / kMaxPixelsPerDot, 8 * dark) &&
         2 * std::popcount(tiles) > kTilesPerSide * kTilesPerSide;
}

// Gives each pixel the least or the greatest within a square.
template <typename Choose>
GreyImage Filtered(GreyImage image, const Choose& choose) {
  for (const int stride : {1, image.width()}) {
    const GreyImage before = image;
    std::uint8_t* __restrict const out = image.row(0);
    const std::uint8_t* __restrict const in = before.row(0);
    const int size = image.size();
    for (int step = stride; step <= kDotRadius * stride; step += stride) {
      for (int i = step; i < size; ++i) out[i] = choose(out[i], in[i - step]);
      for (int i = step; i < size; ++i) out[i - step] = choose(out[i - step], in[i]);
    }
  }
  return image;
}

}  // namespace

const Pyramid& ProjectorDots::Remove(View& view) {
  const int finest = grid_.finest_level();
  if (!were_seen_ && view.time - last_look_ >= std::chrono::seconds(1)) {
    last_look_ = view.time;
    were_seen_ = HasDots(view.pyramid[finest]);
  }
  if (!were_seen_) return view.pyramid;
  dotted_ = view.pyramid;
  // A morphological opening, which leaves all that is wider than a dot.
  const auto least = [](std::uint8_t a, std::uint8_t b) { return std::min(a, b); };
  const auto greatest = [](std::uint8_t a, std::uint8_t b) { return std::max(a, b); };
  BuildPyramid(grid_, Filtered(Filtered(dotted_[finest], least), greatest), view.pyramid);
  return dotted_;
}

}  // namespace stillmap
