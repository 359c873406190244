#pragma once

#include "stillmap/sim/movers/cast.h"
#include "stillmap/sim/movers/venue.h"

namespace stillmap::sim {

// Stands a thing on a table, desk, counter or cabinet, near an edge that can be walked up to.
// Nothing if no such place was found.
std::optional<Member> PutOnTable(const Venue& venue, Role& role);

}  // namespace stillmap::sim
