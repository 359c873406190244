#include "stillmap/imaging/contours.h"

namespace stillmap {
namespace {

// A depth camera leaves a shadow beside an edge.
constexpr int kShadowCells = 2;
// Of the inverse depth.
constexpr float kMinStepShare = 0.08F;

// On a plane, inverse depth changes evenly from cell to cell.
bool EndsTowards(const Image<float>& depths, int x, int y, int dx, int dy) {
  const float inner = depths(x - dx, y - dy);
  if (inner == 0) return false;
  const float own = 1 / depths(x, y);
  const float slope = own - 1 / inner;
  if (std::abs(slope) > kMinStepShare * own) return false;
  for (int cells = 1; cells <= kShadowCells + 1; ++cells) {
    const float outer = depths(x + cells * dx, y + cells * dy);
    if (outer > 0) {
      return 1 / outer <
             (1 - kMinStepShare) * own + std::min(slope, 0.F) * static_cast<float>(cells);
    }
  }
  return false;
}

Image<Eigen::Vector2f> OutwardSteps(const Image<float>& depths) {
  constexpr int kMargin = kShadowCells + 1;
  Image<Eigen::Vector2f> steps(depths.width(), depths.height(), Eigen::Vector2f::Zero());
  for (int y = kMargin; y < depths.height() - kMargin; ++y) {
    for (int x = kMargin; x < depths.width() - kMargin; ++x) {
      if (depths(x, y) == 0) continue;
      for (const auto& [dx, dy] : {std::pair(1, 0), {-1, 0}, {0, 1}, {0, -1}}) {
        if (EndsTowards(depths, x, y, dx, dy)) steps(x, y) += Eigen::Vector2f(dx, dy);
      }
    }
  }
  return steps;
}

}  // namespace

std::vector<Facet> FindContours(const Grid& grid, const Image<float>& depths) {
  // A staircase's steps add up to its direction.
  constexpr int kRadius = 2;
  constexpr int kSide = 2 * kRadius + 1;
  const Image<Eigen::Vector2f> steps = OutwardSteps(depths);
  std::vector<Facet> contours;
  for (int cell = 0; cell < steps.size(); ++cell) {
    if (steps[cell].isZero(0)) continue;
    Eigen::Vector2f sum = Eigen::Vector2f::Zero();
    for (int i = 0; i < kSide * kSide; ++i) {
      sum += steps[cell + (i / kSide - kRadius) * steps.width() + i % kSide - kRadius];
    }
    if (sum.norm() <= kRadius + 1) continue;
    const Eigen::Vector3d point = grid.PointOf(cell, depths[cell]);
    const Eigen::Vector2d outwards = sum.cast<double>();
    const Eigen::Vector3d normal(outwards.x(), outwards.y(), -outwards.dot(point.hnormalized()));
    contours.push_back({point, normal.normalized()});
  }
  return contours;
}

}  // namespace stillmap
