#include "stillmap/motion/motion_map.h"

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
  float sum = 0;
  float weights = 0;
  for (int y = top; y <= top + 1; ++y) {
    for (int x = left; x <= left + 1; ++x) {
      const Eigen::Array2f shares = 1 - (at - Eigen::Array2i(x, y).cast<float>()).abs();
      const bool same =
          depth == 0 || std::abs(depth_(x, y) - depth) < 2 * grid_.noise().Tolerance(depth);
      const float weight = shares.max(kMinShare).prod() * (same ? 1 : kOtherSurfaceWeight);
      sum += weight * probability_(x, y);
      weights += weight;
    }
  }
  return sum / weights;
}

double MotionMap::MovingShare() const {
  const auto moving =
      std::ranges::count_if(probability_.pixels(), [](float p) { return p > 0.5F; });
  return static_cast<double>(moving) / probability_.size();
}

void MotionMap::Render(const DepthImage& depth, double depth_units_per_metre,
                       GreyImage& image) const {
  image.Resize(grid_.camera().width(), grid_.camera().height());
  for (int y = 0; y < image.height(); ++y) {
    for (int x = 0; x < image.width(); ++x) {
      const double metres =
          !depth.empty() && IsMeasured(depth(x, y)) ? depth(x, y) / depth_units_per_metre : 0;
      image(x, y) = std::lround(255 * At(Eigen::Vector2d(x, y), static_cast<float>(metres)));
    }
  }
}

}  // namespace stillmap
