#include "stillmap/robot/following/unseen_parts.h"

#include "stillmap/robot/space/clearance.h"

namespace stillmap::robot {
namespace {

constexpr double kNearbyMetres = 2.5;

// To each return that the map does not explain.
void AddShoulders(Situation& now) {
  constexpr double kExplainedMetres = 0.6;
  constexpr double kShoulderMetres = 0.1;
  constexpr int kShoulderPoints = 6;
  const Vector3d& robot = now.state.position;
  const Clearance mapped(now.map.SpaceAround(robot, kNearbyMetres + kExplainedMetres), {});
  for (const Vector3d& point : std::vector(now.returns)) {
    if ((point - robot).norm() < kNearbyMetres && mapped.At(point).metres > kExplainedMetres) {
      AddCircle(point, kShoulderMetres, kShoulderPoints, now.returns);
    }
  }
}

// The map takes the floor for free where it has seen only the space above.
void AddLowBacks(Situation& now) {
  constexpr double kBackMetres = 0.25;
  constexpr int kLowestLayer = 1;
  constexpr int kLayersToScanner = 2;
  const OddsField& voxels = now.map.voxels();
  Eigen::AlignedBox3i plane = voxels.lattice.Around(now.state.position, kNearbyMetres);
  plane.min().z() = plane.max().z() = kLowestLayer;
  OddsField low(voxels.lattice.Over(plane));
  ForEachCell(plane, [&](const Vector3i& voxel) {
    if (!IsObstacle(voxels.At(voxel + kLayersToScanner * Vector3i::UnitZ()))) {
      low[voxel] = voxels.At(voxel);
    }
  });
  const Clearance from_low(low, {});
  ForEachCell(plane, [&](const Vector3i& voxel) {
    const Vector3d centre = voxels.lattice.CentreOf(voxel);
    const double from_robot = (centre - now.state.position).head<2>().norm();
    if (voxels.At(voxel) == 0 && from_robot < kNearbyMetres &&
        from_low[low.lattice.IndexOf(voxel)] < kBackMetres) {
      now.returns.push_back(centre);
    }
  });
}

}  // namespace

void AddCircle(const Vector3d& centre, double radius, int count, std::vector<Vector3d>& points) {
  for (int i = 0; i < count; ++i) {
    points.push_back(LevelPose(centre, i * kFullTurn / count) * Vector3d(radius, 0, 0));
  }
}

Situation WithUnseenParts(Situation now) {
  AddShoulders(now);
  AddLowBacks(now);
  return now;
}

}  // namespace stillmap::robot
