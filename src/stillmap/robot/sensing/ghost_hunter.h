#pragma once

#include <set>
#include <span>

#include "stillmap/robot/sensing/sweeps.h"
#include "stillmap/robot/space/voxel_map.h"

namespace stillmap::robot {

// Someone who stood still when first seen is mapped, and so is an arm that reaches beyond its
// mover. The scanner sees all round, so it notices before the camera does that they have gone.
class GhostHunter {
 public:
  // In `map`.
  void NoteWay(std::span<const TrackedMover> movers);

  // Voxels in `map` that are taken for obstacles, though nothing stands there now.
  std::vector<Vector3d> Find(const VoxelMap& map, const Sweeps& sweeps,
                             const Pose& map_from_odom) const;

 private:
  bool WasWalkedNear(const Vector3d& point) const;

  std::set<std::pair<int, int>> trodden_;
};

}  // namespace stillmap::robot
