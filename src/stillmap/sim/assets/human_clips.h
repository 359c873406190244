#pragma once

#include "stillmap/sim/scene/model.h"
#include "stillmap/sim/scene/random.h"

namespace stillmap::sim {

// For a model with the joints of HumanJoint. Each person gets a manner of their own.
void AddHumanClips(Random& random, Model& model);

}  // namespace stillmap::sim
