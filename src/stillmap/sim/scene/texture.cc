#include "stillmap/sim/scene/texture.h"

namespace stillmap::sim {
namespace {

// Averages what each new texel covers, or interpolates where that is less than one old texel.
Image<Rgba> Resized(const Image<Rgba>& source, int width, int height) {
  const int taps_x = (source.width() + width - 1) / width;
  const int taps_y = (source.height() + height - 1) / height;
  const float step_x = static_cast<float>(source.width()) / (width * taps_x);
  const float step_y = static_cast<float>(source.height()) / (height * taps_y);
  const auto at = [&](int x, int y) {
    const Rgba& texel = source(std::clamp(x, 0, source.width() - 1),  //
                               std::clamp(y, 0, source.height() - 1));
    return Eigen::Array4f(texel[0], texel[1], texel[2], texel[3]);
  };
  const auto interpolate = [&](float x, float y) -> Eigen::Array4f {
    const int left = FloorToInt(x);
    const int top = FloorToInt(y);
    const float a = x - left;
    const float b = y - top;
    if (a == 0 && b == 0) return at(left, top);
    return (1 - b) * ((1 - a) * at(left, top) + a * at(left + 1, top)) +
           b * ((1 - a) * at(left, top + 1) + a * at(left + 1, top + 1));
  };

  Image<Rgba> result(width, height);
  for (int i = 0; i < result.size(); ++i) {
    Eigen::Array4f sum = Eigen::Array4f::Zero();
    for (int tap = 0; tap < taps_x * taps_y; ++tap) {
      const int column = i % width * taps_x + tap % taps_x;
      const int row = i / width * taps_y + tap / taps_x;
      sum += interpolate((column + 0.5F) * step_x - 0.5F, (row + 0.5F) * step_y - 0.5F);
    }
    for (int c = 0; c < 4; ++c) {
      result[i][c] = static_cast<std::uint8_t>(std::lrint(sum[c] / (taps_x * taps_y)));
    }
  }
  return result;
}

int FittingSide(int side) {
  return std::min(static_cast<int>(std::bit_ceil(static_cast<unsigned>(side))), Texture::kMaxSide);
}

}  // namespace

Texture::Texture(const Image<Rgba>& image) {
  int width = FittingSide(image.width());
  int height = FittingSide(image.height());
  side_ = std::sqrt(static_cast<float>(width * height));
  const bool fits = width == image.width() && height == image.height();
  levels_.push_back(fits ? image : Resized(image, width, height));
  while (width > 1 || height > 1) {
    width = std::max(width / 2, 1);
    height = std::max(height / 2, 1);
    levels_.push_back(Resized(levels_.back(), width, height));
  }
  last_level_ = static_cast<int>(levels_.size()) - 1;
}

}  // namespace stillmap::sim
