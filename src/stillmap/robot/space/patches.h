#pragma once

#include "stillmap/robot/space/odds.h"

namespace stillmap::robot {

inline constexpr double kWidestPatchMetres = 0.7;

// The cells of each of a plane's obstacles that stands alone and is no wider than a person.
std::vector<std::vector<Vector3i>> SmallPatchesIn(OddsField plan);

}  // namespace stillmap::robot
