#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace stillmap {

// Rows of pixels with no padding. Resizing keeps the memory, so images are reused across frames.
template <typename Pixel>
class Image {
 public:
  Image() = default;
  Image(int width, int height, const Pixel& value = {}) { Assign(width, height, value); }

  // Leaves the pixels' values unspecified.
  void Resize(int width, int height) {
    width_ = width;
    height_ = height;
    pixels_.resize(static_cast<std::size_t>(width) * height);
  }
  void Assign(int width, int height, const Pixel& value) {
    Resize(width, height);
    Fill(value);
  }
  void Fill(const Pixel& value) { std::fill(pixels_.begin(), pixels_.end(), value); }

  int width() const { return width_; }
  int height() const { return height_; }
  int size() const { return width_ * height_; }
  bool empty() const { return pixels_.empty(); }
  bool Contains(int x, int y) const { return x >= 0 && y >= 0 && x < width_ && y < height_; }

  Pixel& operator[](int index) { return pixels_[index]; }
  const Pixel& operator[](int index) const { return pixels_[index]; }
  Pixel& operator()(int x, int y) { return pixels_[y * width_ + x]; }
  const Pixel& operator()(int x, int y) const { return pixels_[y * width_ + x]; }
  Pixel* row(int y) { return &(*this)(0, y); }
  const Pixel* row(int y) const { return &(*this)(0, y); }
  std::span<Pixel> pixels() { return pixels_; }
  std::span<const Pixel> pixels() const { return pixels_; }

  bool operator==(const Image&) const = default;

 private:
  int width_ = 0;
  int height_ = 0;
  std::vector<Pixel> pixels_;
};

using Rgb = std::array<std::uint8_t, 3>;
using Rgba = std::array<std::uint8_t, 4>;
using ColourImage = Image<Rgb>;
using GreyImage = Image<std::uint8_t>;
// Distance along the optical axis in the sensor's units. 0 and 65535 mean no measurement.
using DepthImage = Image<std::uint16_t>;

constexpr bool IsMeasured(std::uint16_t depth) { return depth != 0 && depth != UINT16_MAX; }

}  // namespace stillmap
