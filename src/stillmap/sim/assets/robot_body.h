#pragma once

#include "stillmap/sim/scenario/scenario.h"
#include "stillmap/sim/scene/model.h"

namespace stillmap::sim {

// A ground robot's frame is on the floor below its middle; a drone's is at its middle.
Model MakeRobotBody(RobotKind kind);

}  // namespace stillmap::sim
