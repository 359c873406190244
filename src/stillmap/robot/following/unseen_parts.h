#pragma once

#include "stillmap/robot/situation.h"

namespace stillmap::robot {

void AddCircle(const Vector3d& centre, double radius, int count, std::vector<Vector3d>& points);

// Adds to the returns what a robot in haste must expect near it: shoulders over legs that have not
// moved yet, and the hidden back of what is too low for the scanner.
Situation WithUnseenParts(Situation now);

}  // namespace stillmap::robot
