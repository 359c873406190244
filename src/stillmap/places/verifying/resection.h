#pragma once

#include <optional>
#include <span>
#include <vector>

#include "stillmap/core/pose.h"

namespace stillmap::places {

// A known point that the query may show.
struct Bearing {
  Eigen::Vector2d ray;
  Eigen::Vector3d point;
  double stored_range;  // From where the graph saw it.
};

struct Resection {
  Pose camera_from_world;
  std::vector<int> inliers;
};

// The pose that most bearings agree on. Those of one view should follow each other. Deterministic.
std::optional<Resection> Resect(std::span<const Bearing> bearings);

}  // namespace stillmap::places
