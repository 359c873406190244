#include "stillmap/io/recording/depth_registration.h"

#include <cmath>

namespace stillmap {

DepthRegistration::DepthRegistration(const DepthCamera& depth, const Camera& colour,
                                     double units_per_metre)
    : colour_(colour), offset_(units_per_metre * depth.colour_from_depth.translation) {
  corners_.Resize(depth.camera.width() + 1, depth.camera.height() + 1);
  for (int y = 0; y < corners_.height(); ++y) {
    for (int x = 0; x < corners_.width(); ++x) {
      const Eigen::Vector2d ray = depth.camera.RayOf({x - 0.5, y - 0.5});
      corners_(x, y) = (depth.colour_from_depth.rotation * ray.homogeneous()).cast<float>();
    }
  }
}

// Each pixel is a small square at its depth, and covers the pixels whose centres it then holds.
void DepthRegistration::Apply(const DepthImage& measured, DepthImage& registered) const {
  // Closes the cracks between neighbours of slightly different depths.
  constexpr double kOverlapPixels = 0.05;
  registered.Assign(colour_.width(), colour_.height(), 0);
  const Eigen::Array2d size(colour_.width(), colour_.height());
  for (int y = 0; y < height(); ++y) {
    for (int x = 0; x < width(); ++x) {
      if (!IsMeasured(measured(x, y))) continue;
      const double stored = measured(x, y);
      const Eigen::Vector3d first = stored * corners_(x, y).cast<double>() + offset_;
      const Eigen::Vector3d last = stored * corners_(x + 1, y + 1).cast<double>() + offset_;
      const std::optional<Eigen::Vector2d> a = colour_.Project(first);
      const std::optional<Eigen::Vector2d> b = colour_.Project(last);
      const double depth = (first.z() + last.z()) / 2 + 0.5;
      if (!a || !b || depth >= UINT16_MAX) continue;
      const Eigen::Array2i begin =
          (a->cwiseMin(*b).array() - kOverlapPixels).max(0).min(size).ceil().cast<int>();
      const Eigen::Array2i end =
          (a->cwiseMax(*b).array() + kOverlapPixels).max(0).min(size).ceil().cast<int>();
      const auto value = static_cast<std::uint16_t>(depth);
      for (int row = begin.y(); row < end.y(); ++row) {
        for (int column = begin.x(); column < end.x(); ++column) {
          std::uint16_t& nearest = registered(column, row);
          nearest = nearest == 0 ? value : std::min(nearest, value);
        }
      }
    }
  }
}

}  // namespace stillmap
