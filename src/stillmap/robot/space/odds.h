#pragma once

#include "stillmap/imaging/occupancy_odds.h"
#include "stillmap/io/occupancy_files.h"
#include "stillmap/robot/space/field.h"

namespace stillmap::robot {

using OddsField = Field<Odds>;

constexpr bool IsFree(Odds odds) { return odds != 0 && odds < kHit; }
constexpr Occupancy OccupancyOf(Odds odds) {
  if (odds == 0) return Occupancy::kUnknown;
  return IsObstacle(odds) ? Occupancy::kOccupied : Occupancy::kFree;
}

// In bits.
double EntropyOf(Odds odds);

struct Knowledge {
  double area = 0;     // Of the known cells.
  double entropy = 0;  // Their mean.
};

// Both take a plane.
Knowledge KnowledgeIn(const OddsField& plan);
OccupancyGrid GridOf(const OddsField& plan);

}  // namespace stillmap::robot
