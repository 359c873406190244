#include "stillmap/robot/sensing/ghost_hunter.h"

#include "stillmap/robot/space/patches.h"

namespace stillmap::robot {
namespace {

constexpr double kLegsReachMetres = 3.5;
constexpr double kPatchReachMetres = 5;
constexpr double kTroddenCellMetres = 0.4;

std::pair<int, int> TroddenCellOf(const Vector3d& point) {
  return {std::lround(point.x() / kTroddenCellMetres), std::lround(point.y() / kTroddenCellMetres)};
}

Vector3d FirmestVoxelOver(const Vector3i& cell, const OddsField& voxels) {
  const Lattice& lattice = voxels.lattice;
  const int bottom = lattice.IndexOf({cell.x(), cell.y(), lattice.low.z()});
  const std::span column(&voxels.values[bottom], lattice.size.z());
  const auto layer = static_cast<int>(std::ranges::max_element(column) - column.begin());
  return lattice.CentreOf(lattice.CellAt(bottom + layer));
}

bool HasObstacleOver(Vector3i voxel, const OddsField& voxels) {
  for (++voxel.z(); voxels.lattice.Contains(voxel); ++voxel.z()) {
    if (IsObstacle(voxels.At(voxel))) return true;
  }
  return false;
}

}  // namespace

void GhostHunter::NoteWay(std::span<const TrackedMover> movers) {
  for (const TrackedMover& mover : movers) {
    if (mover.has_moved) trodden_.insert(TroddenCellOf(mover.position));
  }
}

std::vector<Vector3d> GhostHunter::Find(const VoxelMap& map, const Sweeps& sweeps,
                                        const Pose& map_from_odom) const {
  const OddsField& voxels = map.voxels();
  const Pose odom_from_map = map_from_odom.Inverse();
  const Vector3d origin = map_from_odom * sweeps.latest().origin();
  const auto is_vacant = [&](const Vector3i& cell, double reach) {
    const Vector3d centre = voxels.lattice.CentreOf(cell);
    return (centre - origin).head<2>().norm() < reach && sweeps.IsVacant(odom_from_map * centre);
  };

  std::vector<Vector3d> ghosts;
  Eigen::AlignedBox3i plane = voxels.lattice.Around(origin, kLegsReachMetres);
  plane.min().z() = plane.max().z() = std::max(voxels.lattice.CellOf(origin).z(), 1);
  ForEachCell(plane, [&](const Vector3i& voxel) {
    if (IsObstacle(voxels.At(voxel)) && IsObstacle(voxels.At(voxel + Vector3i::UnitZ())) &&
        is_vacant(voxel, kLegsReachMetres)) {
      ghosts.push_back(voxels.lattice.CentreOf(voxel));
    }
  });

  // What hangs in the air with nothing to hold it is a piece of someone, if someone has been there.
  if (trodden_.empty()) return ghosts;
  for (const std::vector<Vector3i>& patch :
       SmallPatchesIn(map.SpaceAround(origin, kPatchReachMetres + kWidestPatchMetres))) {
    const auto has_nothing_below = [&](const Vector3i& cell) {
      return is_vacant(cell, kPatchReachMetres);
    };
    // The scanner also sees past a parcel on the floor, over its top.
    const auto is_over_scanner = [&](const Vector3i& cell) {
      return HasObstacleOver({cell.x(), cell.y(), plane.max().z()}, voxels);
    };
    if (WasWalkedNear(voxels.lattice.CentreOf(patch[0])) &&
        std::ranges::any_of(patch, is_over_scanner) &&
        std::ranges::all_of(patch, has_nothing_below)) {
      for (const Vector3i& cell : patch) ghosts.push_back(FirmestVoxelOver(cell, voxels));
    }
  }
  return ghosts;
}

bool GhostHunter::WasWalkedNear(const Vector3d& point) const {
  const auto [x, y] = TroddenCellOf(point);
  bool was_walked = false;
  ForEachCell({Vector3i(x - 1, y - 1, 0), Vector3i(x + 1, y + 1, 0)}, [&](const Vector3i& cell) {
    was_walked = was_walked || trodden_.contains({cell.x(), cell.y()});
  });
  return was_walked;
}

}  // namespace stillmap::robot
