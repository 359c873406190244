#pragma once

#include <bit>
#include <cstdint>
#include <vector>

#include "stillmap/core/image.h"
#include "stillmap/sim/scene/geometry.h"

namespace stillmap::sim {

// A repeating image with its mipmaps. Sides are powers of two. Colour maps hold the square root of
// linear light, which is close to sRGB and cheap to undo.
class Texture {
 public:
  static constexpr int kMaxSide = 2048;

  Texture() = default;
  // Other sizes are resampled.
  explicit Texture(const Image<Rgba>& image);

  const Image<Rgba>& image() const { return levels_.front(); }

  // Trilinear, with channels from 0 to 1. `footprint` is the width to average over, in uv units.
  Eigen::Array4f Sample(const Vector2f& uv, float footprint) const {
    // The bits of a float are a fair logarithm; this one has 8 binary places.
    const int level = (std::bit_cast<int>(footprint * side_) >> 15) - (127 << 8);
    const int fine = std::clamp(level >> 8, 0, last_level_);
    Lanes texel = Bilinear(levels_[fine], uv);
    if (level > 0 && fine < last_level_) {
      texel = Blend(texel, Bilinear(levels_[fine + 1], uv), level & 255);
    }
    const auto lane = [texel](int shift) { return static_cast<int>((texel >> shift) & 255); };
    return Eigen::Array4i(lane(0), lane(32), lane(16), lane(48)).cast<float>() * (1.F / 255);
  }

 private:
  // Red, blue, green and alpha in 16 bits each, so that one multiplication scales them all.
  using Lanes = std::uint64_t;
  static constexpr Lanes kLowBytes = 0x00FF00FF00FF00FF;

  static Lanes Spread(const Rgba& texel) {
    const Lanes bits = std::bit_cast<std::uint32_t>(texel);
    return (bits | bits << 24) & kLowBytes;
  }
  static Lanes Blend(Lanes a, Lanes b, int weight) {
    return ((a * (256 - weight) + b * weight + 0x0080008000800080) >> 8) & kLowBytes;
  }
  static Lanes Bilinear(const Image<Rgba>& level, const Vector2f& uv) {
    const int width = level.width();
    const int height = level.height();
    const auto x = static_cast<std::int64_t>(uv.x() * static_cast<float>(width << 8)) - 128;
    const auto y = static_cast<std::int64_t>(uv.y() * static_cast<float>(height << 8)) - 128;
    const int left = static_cast<int>((x >> 8) & (width - 1));
    const int right = (left + 1) & (width - 1);
    const int top = static_cast<int>((y >> 8) & (height - 1));
    const Rgba* upper = level.row(top);
    const Rgba* lower = level.row((top + 1) & (height - 1));
    const int across = static_cast<int>(x & 255);
    return Blend(Blend(Spread(upper[left]), Spread(upper[right]), across),
                 Blend(Spread(lower[left]), Spread(lower[right]), across),
                 static_cast<int>(y & 255));
  }

  std::vector<Image<Rgba>> levels_;
  float side_ = 0;
  int last_level_ = 0;
};

inline Rgba EncodeColour(const Colour& colour) {
  const Colour bytes = colour.max(0).min(1).sqrt() * 255 + 0.5F;
  return {static_cast<std::uint8_t>(bytes[0]), static_cast<std::uint8_t>(bytes[1]),
          static_cast<std::uint8_t>(bytes[2]), 255};
}

}  // namespace stillmap::sim
