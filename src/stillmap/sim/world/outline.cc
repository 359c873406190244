#include "stillmap/sim/world/outline.h"

namespace stillmap::sim {
namespace {

// Gaps of twice this are closed: inner walls, and the furniture that reaches the ceiling.
constexpr float kClosingRadius = 0.3F;

// Spreads `value` over squares, first along rows and then along columns.
void Spread(std::uint8_t value, int radius, GreyImage& mask) {
  for (const Vector2i& step : {Vector2i(1, 0), Vector2i(0, 1)}) {
    const GreyImage before = mask;
    for (int i = 0; i < mask.size(); ++i) {
      if (before[i] != value) continue;
      for (int d = -radius; d <= radius; ++d) {
        const Vector2i at = Vector2i(i % mask.width(), i / mask.width()) + d * step;
        if (mask.Contains(at.x(), at.y())) mask(at.x(), at.y()) = value;
      }
    }
  }
}

// Walks along the cells' edges with the region on the left, and notes each turn.
std::vector<Vector2i> TraceCorners(const GreyImage& mask) {
  const auto first = std::ranges::find(mask.pixels(), 1);
  if (first == mask.pixels().end()) return {};
  const int index = static_cast<int>(first - mask.pixels().begin());
  const Vector2i start(index % mask.width(), index / mask.width());
  std::vector<Vector2i> corners = {start};
  Vector2i heading(1, 0);
  for (Vector2i at = start + heading; at != start; at += heading) {
    const Vector2i left(-heading.y(), heading.x());
    const auto is_set = [&](const Vector2i& side) {
      const Vector2i cell = at + (heading + side - Vector2i::Ones()) / 2;
      return mask(cell.x(), cell.y()) != 0;
    };
    if (is_set(left) && !is_set(-left)) continue;
    corners.push_back(at);
    heading = is_set(left) ? Vector2i(-left) : left;
  }
  return corners;
}

}  // namespace

std::vector<Vector2f> TraceOutline(const VoxelGrid& grid) {
  const int radius = static_cast<int>(std::ceil(kClosingRadius / grid.voxel_size()));
  const Vector2i origin = grid.bounds().min().head<2>().array() - radius - 1;
  const Vector2i size = grid.bounds().sizes().head<2>().array() + 2 * radius + 3;
  const float top = (grid.bounds().max().z() + 1) * grid.voxel_size();
  GreyImage mask(size.x(), size.y());
  for (int i = 0; i < mask.size(); ++i) {
    const Vector2i column = origin + Vector2i(i % size.x(), i / size.x());
    mask[i] = static_cast<std::uint8_t>(
        grid.HasFloor(column) && (grid.FlagsBetween(column, 0, top) & VoxelGrid::kInterior) != 0);
  }
  Spread(1, radius, mask);
  Spread(0, radius, mask);
  std::vector<Vector2f> outline;
  for (const Vector2i& corner : TraceCorners(mask)) {
    outline.emplace_back((origin + corner).cast<float>() * grid.voxel_size());
  }
  return outline;
}

bool IsInside(const std::vector<Vector2f>& outline, const Vector2f& point) {
  bool is_inside = false;
  for (std::size_t i = 0; i < outline.size(); ++i) {
    const Vector2f& a = outline[i];
    const Vector2f& b = outline[(i + 1) % outline.size()];
    if ((a.y() > point.y()) == (b.y() > point.y())) continue;
    const float crossing = a.x() + (point.y() - a.y()) / (b.y() - a.y()) * (b.x() - a.x());
    if (crossing > point.x()) is_inside = !is_inside;
  }
  return is_inside;
}

}  // namespace stillmap::sim
