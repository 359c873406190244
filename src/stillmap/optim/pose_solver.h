#pragma once

#include <span>

#include "stillmap/optim/observation.h"

namespace stillmap {

struct Correspondence {
  Eigen::Vector3d point_in_world;
  Observation observation;
  double weight = 1;         // Scales its cost, from 0 to 1.
  double ransac_weight = 1;  // In choosing among rival motions.
};

// A pose that was measured by other means than correspondences, perhaps only in some directions.
struct PoseMeasurement {
  Pose camera_from_world;
  Matrix6d information = Matrix6d::Zero();  // Of a step.

  // Whether the camera can have been there, by a wide margin.
  bool Allows(const Pose& other) const;
};

// What is believed of a shot before its correspondences are seen.
struct ShotPrior {
  Shot shot;
  double sigma_metres = 1;
  double sigma_radians = 1;
  double sweep_sigma_radians = 1e-6;
  PoseMeasurement measured{};
  PoseMeasurement inertial{};
  bool inertial_has_veto = false;  // No pose that it does not allow is then considered.

  bool Allows(const Pose& camera_from_world) const {
    return !inertial_has_veto || inertial.Allows(camera_from_world);
  }
};

// Where parts of the scene move, several poses each explain some correspondences. Tries `start`
// and poses fitted to small samples, and returns the one with the highest score. It weighs by
// `ransac_weight` throughout, and is deterministic.
Shot FindConsensusShot(std::span<const Correspondence> correspondences, const ShotPrior& prior,
                       const Shot& start);

// Minimises the robust cost, weighed by `weight`, of the correspondences that nearly agree with
// `start`, and the prior's.
Shot RefineShot(std::span<const Correspondence> correspondences, const ShotPrior& prior,
                const Shot& start);

bool Agrees(const Correspondence& correspondence, const Shot& shot);

// What an observation of a known point tells of a step of the camera.
Matrix6d PoseInformation(const Observation& observation, const Shot& shot,
                         const Eigen::Vector3d& point_in_world);

}  // namespace stillmap
