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
  Tap(float place, int size);

  int low;
  int high;
  float share;  // Of `high`.
};

}  // namespace stillmap
