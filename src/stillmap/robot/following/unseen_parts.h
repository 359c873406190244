#pragma once

#include "stillmap/robot/situation.h"

namespace stillmap::robot {

void AddCircle(const Vector3d& centre, double radius, int count, std::vector<Vector3d>& points);

// Adds to the returns what a robot in haste must expect near it: shoulders over legs that have not
// moved yet, the hidden back of what is too low for the scanner, and a foot where the floor beside
// a thing has not been seen.
Situation WithUnseenParts(Situation now, const Body& body);

}  // namespace stillmap::robot
