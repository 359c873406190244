#pragma once

#include "stillmap/results/exploration_score.h"
#include "stillmap/robot/space/voxel_map.h"
#include "stillmap/sim/experiment.h"
#include "stillmap/sim/world/voxel_grid.h"

namespace stillmap::trials {

using results::MapScore;

// Holds a robot's map against the true world. The two are laid on each other by the robot's true
// start alone, so drift counts as error.
class MapJudge {
 public:
  // The experiment must have the robot's log up to time 0.
  MapJudge(const sim::Experiment& experiment, std::size_t robot, const robot::Body& body);

  const Pose& map_from_world() const { return map_from_world_; }
  // The floor that the robot's body can sweep.
  double ReachableArea() const;
  // The share of that which the plan knows.
  double CoverageOf(const robot::OddsField& plan) const;
  MapScore Score(const robot::VoxelMap& map, const sim::Experiment& experiment) const;

 private:
  void CountStrays(const robot::OddsField& plan, const sim::Experiment& experiment,
                   MapScore& score) const;
  double VolumeCoverageOf(const robot::OddsField& voxels) const;

  bool flies_;
  Pose map_from_world_;
  sim::VoxelGrid grid_;
  robot::OddsField truth_;                  // In the world.
  std::vector<Eigen::Vector3d> reachable_;  // In the map.
};

}  // namespace stillmap::trials
