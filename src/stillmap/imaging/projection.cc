#include "stillmap/imaging/projection.h"

namespace stillmap {

void ProjectBatch(const Camera& camera, const Pose& camera_from_points, int count,
                  PointBatch& points) {
  if (camera.is_polynomial()) {
    const Intrinsics& c = camera.intrinsics();
    PinholeView view{{},   {},   c.fx, c.fy, c.cx, c.cy,
                     c.k1, c.k2, c.p1, c.p2, c.k3, camera.max_radius_squared()};
    Eigen::Matrix3d::Map(view.rotation.data()) = camera_from_points.rotation;
    Eigen::Vector3d::Map(view.translation.data()) = camera_from_points.translation;
    return ProjectThroughPinhole(view, count, points);
  }
  for (int i = 0; i < count; ++i) {
    const Eigen::Vector3d point =
        camera_from_points * Eigen::Vector3d(points.x[i], points.y[i], points.z[i]);
    const std::optional<Eigen::Vector2d> pixel = camera.Project(point);
    points.z[i] = pixel ? point.z() : 0;
    if (!pixel) continue;
    points.x[i] = pixel->x();
    points.y[i] = pixel->y();
  }
}

}  // namespace stillmap
