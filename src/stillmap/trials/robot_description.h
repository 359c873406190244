#pragma once

#include "stillmap/robot/description.h"
#include "stillmap/sim/scenario/scenario.h"

namespace stillmap::trials {

// The same, for a robot that will be commanded. Until then it stands, whatever else the scenario
// has it do.
robot::Description Enlist(sim::RobotSpec& spec, std::optional<robot::Platform> platform);
// Also throws if it flies.
robot::Description EnlistOnGround(sim::RobotSpec& spec, std::optional<robot::Platform> platform);

bool HasDepthCamera(const sim::RobotSpec& spec);

}  // namespace stillmap::trials
