#pragma once

#include "stillmap/core/pose.h"
#include "stillmap/imaging/grid.h"
#include "stillmap/imaging/projection_kernels.h"

namespace stillmap {

// As ProjectThroughPinhole, for any lens.
void ProjectBatch(const Camera& camera, const Pose& camera_from_points, int count,
                  PointBatch& points);

// Calls `visit(index, pixel, depth)` in order for those of `count` points that Camera::Project
// would place, but several times as fast. `point_of(index)` gives a point, or one with z of 0 if
// there is none.
template <typename PointOf, typename Visit>
void ProjectAll(const Camera& camera, const Pose& camera_from_points, int count,
                const PointOf& point_of, const Visit& visit) {
  PointBatch points;
  std::array<int, PointBatch::kCapacity> indices{};
  for (int next = 0; next < count;) {
    int size = 0;
    for (; next < count && size < PointBatch::kCapacity; ++next) {
      const Eigen::Vector3d point = point_of(next);
      points.x[size] = point.x();
      points.y[size] = point.y();
      points.z[size] = point.z();
      indices[size] = next;
      size += point.z() != 0 ? 1 : 0;
    }
    ProjectBatch(camera, camera_from_points, size, points);
    for (int i = 0; i < size; ++i) {
      if (points.z[i] > 0) {
        visit(indices[i], Eigen::Vector2d(points.x[i], points.y[i]), points.z[i]);
      }
    }
  }
}

// Of a grid's cells, into another view by the same camera. `depth_of(cell)` is 0 if it has none.
template <typename DepthOf, typename Visit>
void ProjectCells(const Grid& grid, const Pose& other_from_view, const DepthOf& depth_of,
                  const Visit& visit) {
  ProjectAll(
      grid.camera(), other_from_view, grid.size(),
      [&](int cell) { return grid.PointOf(cell, depth_of(cell)); }, visit);
}

}  // namespace stillmap
