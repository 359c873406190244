#pragma once

#include "stillmap/sim/scene/model.h"
#include "stillmap/sim/scene/random.h"

namespace stillmap::sim {

void AddZebraClips(Random& random, Model& model);

}  // namespace stillmap::sim
