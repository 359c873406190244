#include "stillmap/visual/motion/spreading.h"

#include <algorithm>
#include <array>
#include <cmath>
#include "stillmap/visual/scene_priors.h"

namespace stillmap {
namespace {

// Two rounds of rows and columns reach round corners, such as along a bent arm.
constexpr int kSpreadRounds = 2;
// Along a row each cell waits for the one before it, so several rows go side by side.
constexpr int kRowsAtOnce = 4;
// Steeper than this against the image plane is a jump, not a slanted surface.
constexpr float kMaxSlope = 4;

}  // namespace

Spreader::Spreader(const Grid& grid)
    : grid_(grid),
      depths_(grid.size()),
      link_left_(grid.width(), grid.height()),
      link_up_(grid.width(), grid.height()),
      forward_(grid.width(), grid.height(), Eigen::Array4f::Zero()),
      backward_(grid.width()) {}

[[gnu::flatten]] void Spreader::Connect(const Image<Surface>& surfaces, float reach_metres) {
  const auto cell_radians = static_cast<float>(grid_.CellRadians());
  const int width = grid_.width();
  for (int i = 0; i < grid_.size(); ++i) depths_[i] = surfaces[i].depth;
  const DepthNoise noise = grid_.noise();
  // Inferred depth has no outlines, and perhaps no unit.
  const float inferred_link = reach_metres / (reach_metres + kRoomMetres * cell_radians);
  const auto connect = [&](int step, Image<float>& links) {
    const int count = grid_.size() - step;
    const auto depth = depths_.head(count).min(depths_.tail(count));
    const auto across = depth * cell_radians;
    const auto along = (depths_.head(count) - depths_.tail(count)).abs();
    const auto scatter = 2 * noise.per_metre * depth * depth;
    // Further away the reach grows with the cells, as things must be larger to show there.
    const auto reach = reach_metres * (depth / kRoomMetres).max(1);
    Eigen::Map<Eigen::ArrayXf> link(&links[step], count);
    if (noise.IsMeasured()) {
      link = reach / (reach + across + (along - scatter).max(0));
      link *= (along <= kMaxSlope * across + scatter).cast<float>();
    } else {
      link = inferred_link;
    }
    link *= (depth > 0).cast<float>();
  };
  connect(1, link_left_);
  connect(width, link_up_);
  for (int y = 0; y < grid_.height(); ++y) link_left_(0, y) = 0;
}

template <int Rows>
void Spreader::SpreadAlongRows(Image<Eigen::Array4f>& field, int top) {
  const int width = field.width();
  Eigen::Array4f* const cells = field.row(top);
  Eigen::Array4f* const forward = forward_.row(top);
  const float* const links = link_left_.row(top);
  std::array<Eigen::Array4f, Rows> sums;
  sums.fill(Eigen::Array4f::Zero());
  for (int x = 0; x < width; ++x) {
    for (int row = 0, i = x; row < Rows; ++row, i += width) {
      forward[i] = sums[row] = cells[i] + links[i] * sums[row];
    }
  }
  sums.fill(Eigen::Array4f::Zero());
  for (int x = width - 1; x >= 0; --x) {
    for (int row = 0, i = x; row < Rows; ++row, i += width) {
      const Eigen::Array4f own = cells[i];
      cells[i] = forward[i] + sums[row];
      sums[row] = links[i] * (own + sums[row]);
    }
  }
}

// A recursive filter, run both ways along each row and then each column.
void Spreader::Spread(Image<Eigen::Array4f>& field) {
  const int width = field.width();
  const int height = field.height();
  const Eigen::Array4f zero = Eigen::Array4f::Zero();
  for (int round = 0; round < kSpreadRounds; ++round) {
    int top = 0;
    for (; top + kRowsAtOnce <= height; top += kRowsAtOnce) {
      SpreadAlongRows<kRowsAtOnce>(field, top);
    }
    for (; top < height; ++top) SpreadAlongRows<1>(field, top);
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
