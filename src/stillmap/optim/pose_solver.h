#pragma once

#include <span>

#include "stillmap/optim/observation.h"

namespace stillmap {

struct Correspondence {
  Eigen::Vector3d point_in_world;
  Observation observation;
  double weight = 1;  // Scales its cost, from 0 to 1.
  double vote = 1;    // Its say in choosing among rival motions.
};

// What is believed of a shot before its correspondences are seen.
struct ShotPrior {
  Shot shot;
  double sigma_metres = 1;
  double sigma_radians = 1;
  double sweep_sigma_radians = 1e-6;
};

// Where parts of the scene move, several poses each explain some correspondences. Tries `start`
// and poses fitted to small samples, and returns the one with the most votes. It weighs by `vote`
// throughout, and is deterministic.
Shot FindConsensusShot(std::span<const Correspondence> correspondences, const ShotPrior& prior,
                       const Shot& start);

// Minimises the robust cost, weighed by `weight`, of the correspondences that nearly agree with
// `start`, and the prior's.
Shot RefineShot(std::span<const Correspondence> correspondences, const ShotPrior& prior,
                const Shot& start);

bool Agrees(const Correspondence& correspondence, const Shot& shot);

}  // namespace stillmap
