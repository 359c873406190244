#pragma once

#include "stillmap/sim/movers/venue.h"

namespace stillmap::sim {

// Where a walker is when it chooses its next goal.
struct Outset {
  std::optional<Vector2f> position;  // Nothing before it has one.
  float heading = 0;
  float speed = 0;
  float radius = 0;
  double arrival_seconds = 0;  // Roughly.
  std::size_t legs = 0;        // Walked so far.
};

std::optional<Vector2f> ChooseGoal(const Venue& venue, Roaming roaming, const Outset& outset,
                                   Random& random);

// Two metres before the first robot's start or as near to that as can be, and the heading that
// faces it.
std::optional<std::pair<Vector2f, float>> PlaceBeforeRobot(const Venue& venue, Random& random);

}  // namespace stillmap::sim
