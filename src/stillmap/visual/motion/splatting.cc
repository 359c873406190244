#include "stillmap/visual/motion/splatting.h"

#include <algorithm>
#include <array>
#include <limits>

#include "stillmap/imaging/view.h"

namespace stillmap {
namespace {

// A point that barely touches a cell must not hide what fills it.
constexpr float kMinOccludingShare = 0.1F;

}  // namespace

Splatter::Splatter(const Grid& grid, int max_points)
    : grid_(grid),
      nearest_(grid.width() + 2, grid.height() + 2),
      sums_(grid.width() + 2, grid.height() + 2),
      cells_(grid.width(), grid.height()) {
  points_.reserve(max_points);
}

int Splatter::Add(const Eigen::Vector2d& pixel, float depth, const Eigen::Array4f& values) {
  if (!grid_.camera().Contains(pixel)) return -1;
  const Eigen::Array2f padded = (ToLevel(pixel, grid_.level()).array() + 1).cast<float>();
  const Eigen::Array2i whole = padded.cast<int>();
  if (whole.x() > grid_.width() || whole.y() > grid_.height()) return -1;
  const float right = padded.x() - static_cast<float>(whole.x());
  const float down = padded.y() - static_cast<float>(whole.y());
  const Eigen::Array4f across = Eigen::Array4f(1, 0, 1, 0) + right * Eigen::Array4f(-1, 1, -1, 1);
  const Eigen::Array4f along = Eigen::Array4f(1, 1, 0, 0) + down * Eigen::Array4f(-1, -1, 1, 1);
  points_.emplace_back(values, across * along, whole.y() * sums_.width() + whole.x(), depth);
  return grid_.CellOf(pixel);
}

const Image<Splatter::Cell>& Splatter::Render() {
  constexpr float kFar = std::numeric_limits<float>::max();
  const std::array offsets = {0, 1, sums_.width(), sums_.width() + 1};
  nearest_.Fill(kFar);
  for (const Point& point : points_) {
    // Without a branch, which the shares would take at random.
    const Eigen::Array4f depths =
        (point.shares < kMinOccludingShare).cast<float>() * kFar + point.depth;
    for (int i = 0; i < 4; ++i) {
      float& nearest = nearest_[point.corner + offsets[i]];
      nearest = std::min(nearest, depths[i]);
    }
  }
  sums_.Fill({});
  for (const Point& point : points_) {
    const float fade_per_metre = 1 / grid_.noise().Tolerance(point.depth);
    const float* const corner = &nearest_[point.corner];
    const Eigen::Array4f nearest(corner[0], corner[1], corner[offsets[2]], corner[offsets[3]]);
    const Eigen::Array4f weights =
        point.shares * (1 - (point.depth - nearest).abs() * fade_per_metre).max(0);
    const Eigen::Array4f depth_and_one(point.depth, 1, 0, 0);
    for (int i = 0; i < 4; ++i) {
      Sum& sum = sums_[point.corner + offsets[i]];
      sum.values += weights[i] * point.values;
      sum.depth_and_weight += weights[i] * depth_and_one;
    }
  }
  for (int y = 0; y < cells_.height(); ++y) {
    for (int x = 0; x < cells_.width(); ++x) {
      const auto& [values, depth_and_weight] = sums_(x + 1, y + 1);
      const float weight = depth_and_weight[1];
      cells_(x, y) = weight > 0 ? Cell{depth_and_weight[0] / weight, values / weight} : Cell{};
    }
  }
  return cells_;
}

}  // namespace stillmap
