#include "stillmap/labels/contour.h"

#include <map>

namespace stillmap::labels {
namespace {

// Each keeps the thing on its right. Only corners are listed.
std::vector<Polygon> BordersOf(const MaskPatch& patch) {
  using Point = std::pair<int, int>;
  std::multimap<Point, Point> edges;
  for (int y = patch.corner.y(); y < patch.corner.y() + patch.pixels.height(); ++y) {
    for (int x = patch.corner.x(); x < patch.corner.x() + patch.pixels.width(); ++x) {
      if (!patch.Covers(x, y)) continue;
      if (!patch.Covers(x, y - 1)) edges.insert({{x, y}, {x + 1, y}});
      if (!patch.Covers(x + 1, y)) edges.insert({{x + 1, y}, {x + 1, y + 1}});
      if (!patch.Covers(x, y + 1)) edges.insert({{x + 1, y + 1}, {x, y + 1}});
      if (!patch.Covers(x - 1, y)) edges.insert({{x, y + 1}, {x, y}});
    }
  }
  std::vector<Polygon> borders;
  while (!edges.empty()) {
    Polygon& border = borders.emplace_back();
    Eigen::Vector2d course = Eigen::Vector2d::Zero();
    for (auto edge = edges.begin(); edge != edges.end();) {
      const auto [from, to] = *edge;
      const Eigen::Vector2d next(to.first - from.first, to.second - from.second);
      if (next != course) border.emplace_back(from.first, from.second);
      course = next;
      edges.erase(edge);
      edge = edges.find(to);
    }
  }
  return borders;
}

}  // namespace

Polygon ContourOf(const MaskPatch& patch) {
  Polygon contour;
  for (Polygon& border : BordersOf(patch)) {
    if (contour.empty()) {
      contour = std::move(border);
      continue;
    }
    const auto pier = std::ranges::min_element(contour, {}, [&](const Eigen::Vector2d& corner) {
      return (corner - border.front()).squaredNorm();
    });
    border.push_back(border.front());
    border.push_back(*pier);
    contour.insert(pier + 1, border.begin(), border.end());
  }
  return contour;
}

}  // namespace stillmap::labels
