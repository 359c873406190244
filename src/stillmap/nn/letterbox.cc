#include "stillmap/nn/letterbox.h"

#include <algorithm>
#include <vector>

namespace stillmap {

Letterbox::Letterbox(const Eigen::Array2i& image_size, const Eigen::Array2i& input_size,
                     const InputStyle& style)
    : image_size_(image_size), input_size_(input_size), style_(style) {
  const double factor = (input_size.cast<double>() / image_size.cast<double>()).minCoeff();
  // Halves go to the even side, as in the Python that the networks were trained with.
  fitted_size_ = (factor * image_size.cast<double>()).rint().cast<int>().max(1);
  if (style.is_stretched) fitted_size_ = input_size;
  offset_ = (style.is_centred ? 1 : 0) * (input_size - fitted_size_) / 2;
  scale_ = fitted_size_.cast<float>() / image_size.cast<float>();
}

void Letterbox::Fill(const ColourImage& image, std::span<float> input) const {
  constexpr float kPaddingGrey = 114;
  const float unit = style_.white / 255;
  std::ranges::fill(input, kPaddingGrey * unit);
  std::vector<Tap> columns;
  columns.reserve(fitted_size_.x());
  for (int x = 0; x < fitted_size_.x(); ++x) {
    columns.emplace_back((x + 0.5F) / scale_.x(), image.width());
  }
  for (int y = 0; y < fitted_size_.y(); ++y) {
    const Tap rows((y + 0.5F) / scale_.y(), image.height());
    float* out = &input[(offset_.y() + y) * input_size_.x() + offset_.x()];
    for (const Tap& column : columns) {
      const Eigen::Array4f value = unit * ColourAt(image, column, rows);
      for (int plane = 0; plane < 3; ++plane) {
        out[plane * input_size_.prod()] = value[style_.is_bgr ? 2 - plane : plane];
      }
      ++out;
    }
  }
}

}  // namespace stillmap
