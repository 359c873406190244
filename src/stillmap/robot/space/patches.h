#pragma once

#include <functional>

#include "stillmap/robot/space/odds.h"

namespace stillmap::robot {

inline constexpr double kWidestPatchMetres = 0.7;

// The cells of each of a plane's obstacles that stands alone and is no wider than a person.
std::vector<std::vector<Vector3i>> SmallPatchesIn(OddsField plan);

using CellTest = std::function<bool(const Vector3i&)>;

// The cells of small patches that are mostly doubtful, and stand alone or jut out from something
// sure. A cell may come twice.
std::vector<Vector3i> DoubtfulPatchesIn(const OddsField& plan, const CellTest& is_doubtful);

}  // namespace stillmap::robot
