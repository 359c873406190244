#include "stillmap/imaging/occupancy_odds.h"

namespace stillmap {

Sight LookAtVoxel(const Camera& camera, const DepthImage& millimetres,
                  const Eigen::Vector3d& centre, const Eigen::Array3d& sides) {
  constexpr double kNearestMetres = 0.15;
  constexpr double kWidestSpan = 8;
  if (centre.z() < kNearestMetres) return Sight::kOutOfView;
  const std::optional<Eigen::Vector2d> pixel = camera.Project(centre);
  if (!pixel || !camera.Contains(*pixel)) return Sight::kOutOfView;
  const Eigen::Array2d span =
      (Eigen::Array2d(sides.x() * camera.intrinsics().fx, sides.z() * camera.intrinsics().fy) /
       (2 * centre.z()))
          .min(kWidestSpan);
  const Eigen::Array2i low = (pixel->array() + 0.5 - span).max(0).cast<int>();
  const Eigen::Array2i high = (pixel->array() + 0.5 + span)
                                  .cast<int>()
                                  .min(Eigen::Array2i(camera.width() - 1, camera.height() - 1));
  const auto beyond = static_cast<int>(1000 * (centre.z() + sides.x()));
  bool has_return = false;
  for (int y = low.y(); y <= high.y(); ++y) {
    for (int x = low.x(); x <= high.x(); ++x) {
      if (millimetres(x, y) == 0) continue;
      if (millimetres(x, y) < beyond) return Sight::kHidden;
      has_return = true;
    }
  }
  return has_return ? Sight::kSeenPast : Sight::kNothing;
}

}  // namespace stillmap
