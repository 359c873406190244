#include "stillmap/places/graph/traversal.h"

namespace stillmap::places {

std::optional<Eigen::Vector3f> PixelRanging::PointAt(const Eigen::Vector2f& spot) const {
  constexpr float kShareOfDepthAtAnEdge = 0.9F;
  // A corner is found up to this share of the image's width from the edge that makes it.
  constexpr int kReachesAcross = 160;
  const int reach = std::max(metres.width() / kReachesAcross, 1);
  const auto x = static_cast<int>(spot.x() * metres.width());
  const auto y = static_cast<int>(spot.y() * metres.height());
  if (!metres.Contains(x, y) || metres(x, y) == 0) return std::nullopt;
  float depth = metres(x, y);
  for (int i = 0; i < 9; ++i) {
    const int column = x + reach * (i % 3 - 1);
    const int row = y + reach * (i / 3 - 1);
    const float beside = metres.Contains(column, row) ? metres(column, row) : 0;
    if (beside > 0 && beside < kShareOfDepthAtAnEdge * depth) depth = beside;
  }
  return (world_from_camera * Eigen::Vector3d(depth * RayThrough(spot, camera).homogeneous()))
      .cast<float>();
}

}  // namespace stillmap::places
