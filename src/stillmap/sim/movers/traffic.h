#pragma once

#include <optional>

#include "stillmap/sim/movers/cast.h"
#include "stillmap/sim/movers/venue.h"

namespace stillmap::sim {

// Sends a vehicle round the street, in one of the two lanes beside the robots' way. Nothing if the
// place that it drew is taken. Throws InputError in any other world.
std::optional<Member> PlanDrive(const Venue& venue, Role& role);

}  // namespace stillmap::sim
