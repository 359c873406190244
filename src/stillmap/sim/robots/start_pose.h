#pragma once

#include "stillmap/sim/robots/pilot.h"
#include "stillmap/sim/world/floor_plan.h"

namespace stillmap::sim {

// The lowest and highest that the robot's origin goes when it drives itself.
Vector2f CruisingHeights(const PilotBriefing& briefing);
// The free space at all heights that the robot then takes up.
FloorPlan PlanFor(const PilotBriefing& briefing);

// The start that the scenario gives, or a random one in the open that faces the deepest view.
// Throws InputError if there is no room.
Joints ChooseStart(const PilotBriefing& briefing, const FloorPlan& plan);

}  // namespace stillmap::sim
