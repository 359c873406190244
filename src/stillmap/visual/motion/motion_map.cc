#include "stillmap/visual/motion/motion_map.h"

#include <algorithm>
#include <cmath>

namespace stillmap {
namespace {

constexpr float kOtherSurfaceWeight = 1e-4F;
// Lets a pixel at one cell's centre still draw on the next, if only that shows its surface.
constexpr float kMinShare = 0.01F;

}  // namespace

float MotionMap::At(const Eigen::Vector2d& pixel, float depth) const {
  const Eigen::Array2f at = ToLevel(pixel, grid_.level()).cast<float>();
  const int left = std::clamp(static_cast<int>(at.x()), 0, grid_.width() - 2);
  const int top = std::clamp(static_cast<int>(at.y()), 0, grid_.height() - 2);
  const auto around = [&](const Image<float>& image) {
    return Eigen::Array4f(image(left, top), image(left + 1, top), image(left, top + 1),
                          image(left + 1, top + 1));
  };
  const auto shares = [](float place, int first, const Eigen::Array4f& steps) -> Eigen::Array4f {
    return (1 - (place - (static_cast<float>(first) + steps)).abs()).max(kMinShare);
  };
  Eigen::Array4f weights = shares(at.x(), left, {0, 1, 0, 1}) * shares(at.y(), top, {0, 0, 1, 1});
  if (depth != 0) {
    const Eigen::Array4f gaps = (around(depth_) - depth).abs();
    weights *= (gaps < 2 * grid_.noise().Tolerance(depth)).cast<float>().max(kOtherSurfaceWeight);
  }
  const Eigen::Array4f parts = weights * around(probability_);
  return (parts[0] + parts[1] + parts[2] + parts[3]) /
         (weights[0] + weights[1] + weights[2] + weights[3]);
}

double MotionMap::MovingShare() const {
  const auto moving =
      std::ranges::count_if(probability_.pixels(), [](float p) { return p > 0.5F; });
  return static_cast<double>(moving) / probability_.size();
}

[[gnu::flatten]] void MotionMap::Render(const DepthImage& depth, double depth_units_per_metre,
                                        GreyImage& image, int step) const {
  image.Assign(grid_.camera().width() / step, grid_.camera().height() / step, 0);
  // Of those that lie between this cell's centre and the next one's, or beyond the outer ones.
  const auto first_pixel = [&](int cell, int cells, int pixels) {
    const int side = 1 << grid_.level();
    if (cell == cells - 1) return pixels;
    return cell == 0 ? 0 : (cell * side + side / 2 - step / 2 + step - 1) / step;
  };
  const auto render = [&](int left, int top) {
    const int end = first_pixel(left + 1, grid_.width(), image.width());
    const int bottom = first_pixel(top + 1, grid_.height(), image.height());
    for (int y = first_pixel(top, grid_.height(), image.height()); y < bottom; ++y) {
      for (int x = first_pixel(left, grid_.width(), image.width()); x < end; ++x) {
        const Eigen::Vector2i pixel(x * step + step / 2, y * step + step / 2);
        const std::uint16_t units = depth.empty() ? 0 : depth(pixel.x(), pixel.y());
        const double metres = IsMeasured(units) ? units / depth_units_per_metre : 0;
        image(x, y) = std::lround(255 * At(pixel.cast<double>(), static_cast<float>(metres)));
      }
    }
  };
  constexpr float kBlack = 0.499F / 255;
  const Image<float>& p = probability_;
  for (int y = 0; y + 1 < grid_.height(); ++y) {
    for (int x = 0; x + 1 < grid_.width(); ++x) {
      if (std::max({p(x, y), p(x + 1, y), p(x, y + 1), p(x + 1, y + 1)}) > kBlack) render(x, y);
    }
  }
}

}  // namespace stillmap
