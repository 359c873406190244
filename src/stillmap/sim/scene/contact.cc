#include "stillmap/sim/scene/contact.h"

#include <array>

namespace stillmap::sim {

Vector3f NearestOnTriangle(const Vector3f& point, const Vector3f& a, const Vector3f& b,
                           const Vector3f& c) {
  const std::array<Vector3f, 4> corners = {a, b, c, a};
  const Vector3f normal = (b - a).cross(c - a);
  bool is_over_face = normal.squaredNorm() > 0;
  Vector3f nearest = a;
  for (int i = 0; i < 3; ++i) {
    const Vector3f edge = corners[i + 1] - corners[i];
    const Vector3f offset = point - corners[i];
    is_over_face = is_over_face && edge.cross(offset).dot(normal) >= 0;
    if (edge.squaredNorm() == 0) continue;
    const Vector3f on_edge =
        corners[i] + std::clamp(offset.dot(edge) / edge.squaredNorm(), 0.F, 1.F) * edge;
    if ((on_edge - point).squaredNorm() < (nearest - point).squaredNorm()) nearest = on_edge;
  }
  return is_over_face ? Vector3f(point - normal * (normal.dot(point - a) / normal.squaredNorm()))
                      : nearest;
}

}  // namespace stillmap::sim
