#pragma once

#include "stillmap/sim/movers/cast.h"
#include "stillmap/sim/movers/venue.h"
#include "stillmap/sim/render/backdrop.h"

namespace stillmap::sim {

// Stands them one by one on a rectangle of ground, tilted to its slope, and leaves out those that
// find no room among the world, each other and everyone else.
std::vector<Member> PlaceHerd(const Venue& venue, const Backdrop& backdrop, const GroupSpec& group,
                              std::vector<Role> roles);

}  // namespace stillmap::sim
