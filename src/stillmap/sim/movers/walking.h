#pragma once

#include <optional>

#include "stillmap/sim/movers/cast.h"
#include "stillmap/sim/movers/venue.h"

namespace stillmap::sim {

// A walk for the whole run, with pauses, that meets nobody else. Nothing if none was found. A group
// with a route of its own follows it even if cornered; InputError if it cannot be walked.
std::optional<Member> PlanWalk(const Venue& venue, Role& role);

}  // namespace stillmap::sim
