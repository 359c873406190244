#include "stillmap/motion/splatting.h"

#include <algorithm>
#include <array>
#include <limits>

#include "stillmap/vision/view.h"

namespace stillmap {
namespace {

// A point that barely touches a cell must not hide what fills it.
constexpr float kMinOccludingShare = 0.1F;

}  // namespace

Splatter::Splatter(const Grid& grid, int max_points)
    : grid_(grid), sums_(grid.width() + 2, grid.height() + 2), cells_(grid.width(), grid.height()) {
  points_.reserve(max_points);
}

int Splatter::Add(const Eigen::Vector3d& point_in_camera, const Eigen::Array4f& values) {
  const std::optional<Eigen::Vector2d> pixel = grid_.camera().Project(point_in_camera);
  if (!pixel || !grid_.camera().Contains(*pixel)) return -1;
  const Eigen::Array2f padded = (ToLevel(*pixel, grid_.level()).array() + 1).cast<float>();
  const Eigen::Array2i whole = padded.cast<int>();
  if (whole.x() > grid_.width() || whole.y() > grid_.height()) return -1;
  const float right = padded.x() - static_cast<float>(whole.x());
  const float down = padded.y() - static_cast<float>(whole.y());
  points_.push_back(
      {values,
       {(1 - right) * (1 - down), right * (1 - down), (1 - right) * down, right * down},
       whole.y() * sums_.width() + whole.x(),
       static_cast<float>(point_in_camera.z())});
  return grid_.CellOf(*pixel);
}

const Image<Splatter::Cell>& Splatter::Render() {
  constexpr float kFar = std::numeric_limits<float>::max();
  const std::array offsets = {0, 1, sums_.width(), sums_.width() + 1};
  sums_.Fill({.nearest = kFar});
  for (const Point& point : points_) {
    for (int i = 0; i < 4; ++i) {
      float& nearest = sums_[point.corner + offsets[i]].nearest;
      nearest = std::min(nearest, point.shares[i] >= kMinOccludingShare ? point.depth : kFar);
    }
  }
  for (const Point& point : points_) {
    const float fade_per_metre = 1 / grid_.noise().Tolerance(point.depth);
    for (int i = 0; i < 4; ++i) {
      Sum& sum = sums_[point.corner + offsets[i]];
      const float visibility = 1 - std::abs(point.depth - sum.nearest) * fade_per_metre;
      const float weight = point.shares[i] * std::max(visibility, 0.0F);
      sum.values += weight * point.values;
      sum.depth += weight * point.depth;
      sum.weight += weight;
    }
  }
  for (int y = 0; y < cells_.height(); ++y) {
    for (int x = 0; x < cells_.width(); ++x) {
      const Sum& sum = sums_(x + 1, y + 1);
      cells_(x, y) =
          sum.weight > 0 ? Cell{sum.depth / sum.weight, sum.values / sum.weight} : Cell{};
    }
  }
  return cells_;
}

}  // namespace stillmap
