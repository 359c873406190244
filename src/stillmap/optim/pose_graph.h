#pragma once

#include <vector>

#include "stillmap/optim/link.h"

namespace stillmap {

struct PoseGraph {
  std::vector<Pose> sensor_from_world;
  std::vector<bool> is_free;
  std::vector<Link> links;

  // The sum of the links' squared residuals, in standard deviations.
  double Cost() const;
};

// Moves the free poses to where the links agree best.
void Relax(PoseGraph& graph, int max_steps);

}  // namespace stillmap
