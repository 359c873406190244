#include "stillmap/motion/spreading.h"

#include <algorithm>
#include <cmath>

namespace stillmap {
namespace {

// Two rounds of rows and columns reach round corners, such as along a bent arm.
constexpr int kRounds = 2;
// Steeper than this against the image plane is a jump, not a slanted surface.
constexpr float kMaxSlope = 4;
// Further away the reach grows with the cells, as things must be larger to show there.
constexpr float kRoomMetres = 4;

}  // namespace

Spreader::Spreader(const Grid& grid)
    : grid_(grid),
      link_left_(grid.width(), grid.height()),
      link_up_(grid.width(), grid.height()),
      forward_(grid.width(), grid.height(), Eigen::Array4f::Zero()),
      backward_(grid.width()) {}

void Spreader::Connect(const Image<Surface>& surfaces, float reach_metres) {
  const auto cell_radians = static_cast<float>(grid_.CellRadians());
  const auto link = [&](float a, float b) {
    const float depth = std::min(a, b);
    const float across = depth * cell_radians;
    const float along = std::abs(a - b);
    // Inferred depth has no outlines, and perhaps no unit.
    if (!grid_.noise().IsMeasured()) {
      return depth > 0 ? reach_metres / (reach_metres + kRoomMetres * cell_radians) : 0;
    }
    const float noise = 2 * grid_.noise().per_metre * depth * depth;
    if (depth == 0 || along > kMaxSlope * across + noise) return 0.0F;
    const float reach = reach_metres * std::max(depth / kRoomMetres, 1.0F);
    return reach / (reach + across + std::max(along - noise, 0.0F));
  };
  for (int y = 0; y < grid_.height(); ++y) {
    for (int x = 0; x < grid_.width(); ++x) {
      const float depth = surfaces(x, y).depth;
      link_left_(x, y) = x > 0 ? link(depth, surfaces(x - 1, y).depth) : 0;
      link_up_(x, y) = y > 0 ? link(depth, surfaces(x, y - 1).depth) : 0;
    }
  }
}

// A recursive filter, run both ways along each row and then each column.
void Spreader::Spread(Image<Eigen::Array4f>& field) {
  const int width = field.width();
  const int height = field.height();
  const Eigen::Array4f zero = Eigen::Array4f::Zero();
  for (int round = 0; round < kRounds; ++round) {
    for (int y = 0; y < height; ++y) {
      Eigen::Array4f sum = zero;
      for (int x = 0; x < width; ++x) forward_(x, y) = sum = field(x, y) + link_left_(x, y) * sum;
      sum = zero;
      for (int x = width - 1; x >= 0; --x) {
        const Eigen::Array4f own = field(x, y);
        field(x, y) = forward_(x, y) + sum;
        sum = link_left_(x, y) * (own + sum);
      }
    }
    std::copy_n(field.row(0), width, forward_.row(0));
    for (int i = width; i < field.size(); ++i) {
      forward_[i] = field[i] + link_up_[i] * forward_[i - width];
    }
    std::ranges::fill(backward_, zero);
    for (int y = height - 1; y >= 0; --y) {
      for (int x = 0; x < width; ++x) {
        const Eigen::Array4f own = field(x, y);
        field(x, y) = forward_(x, y) + backward_[x];
        backward_[x] = link_up_(x, y) * (own + backward_[x]);
      }
    }
  }
}

}  // namespace stillmap
