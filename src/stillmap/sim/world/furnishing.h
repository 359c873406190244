#pragma once

#include "stillmap/sim/world/room.h"

namespace stillmap::sim {

enum class RoomUse : std::uint8_t {
  kLiving,
  kKitchen,
  kBedroom,
  kStudy,
  kWorkroom,
  kMeeting,
  kDining
};

// The large pieces, and with `clutter` also what stands on them, between them and on the walls.
void Furnish(RoomUse use, bool clutter, Random& random, Room& room);

}  // namespace stillmap::sim
