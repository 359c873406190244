#pragma once

#include <Eigen/Core>
#include <span>

#include "stillmap/core/image.h"

namespace stillmap {

// How a family of networks wants its images.
struct InputStyle {
  bool is_centred = true;  // Else padded to the right and below.
  bool is_bgr = false;
  float white = 1;
  bool is_stretched = false;  // To fill the input, whatever its proportions.
};

// Fits an image into a network's input, keeping its proportions. Places are along pixel borders.
class Letterbox {
 public:
  Letterbox(const Eigen::Array2i& image_size, const Eigen::Array2i& input_size,
            const InputStyle& style);

  // Three planes, resized bilinearly and padded with grey, as in training.
  void Fill(const ColourImage& image, std::span<float> input) const;

  const Eigen::Array2i& image_size() const { return image_size_; }
  const Eigen::Array2i& input_size() const { return input_size_; }
  Eigen::Array2f ToInput(const Eigen::Array2f& in_image) const {
    return in_image * scale_ + offset_.cast<float>();
  }
  Eigen::Array2f ToImage(const Eigen::Array2f& in_input) const {
    return (in_input - offset_.cast<float>()) / scale_;
  }

 private:
  Eigen::Array2i image_size_;
  Eigen::Array2i input_size_;
  InputStyle style_;
  Eigen::Array2i fitted_size_;
  Eigen::Array2i offset_;
  Eigen::Array2f scale_;
};

// Bilinear interpolation along one axis of `size` pixels, at a place along their borders.
struct Tap {
  Tap(float place, int size) {
    const float index = std::clamp(place - 0.5F, 0.0F, static_cast<float>(size - 1));
    low = static_cast<int>(index);
    high = std::min(low + 1, size - 1);
    share = index - static_cast<float>(low);
  }

  int low;
  int high;
  float share;  // Of `high`.
};

// Red, green, blue and 0.
inline Eigen::Array4f ColourAt(const ColourImage& image, const Tap& column, const Tap& row) {
  const auto at = [&](int x, int y) -> Eigen::Array4f {
    const Rgb& pixel = image(x, y);
    return Eigen::Array4i(pixel[0], pixel[1], pixel[2], 0).cast<float>();
  };
  const auto along = [&](int y) -> Eigen::Array4f {
    const Eigen::Array4f low = at(column.low, y);
    return low + column.share * (at(column.high, y) - low);
  };
  const Eigen::Array4f upper = along(row.low);
  return upper + row.share * (along(row.high) - upper);
}

}  // namespace stillmap
