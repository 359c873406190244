#pragma once

#include <cstdint>

#include "stillmap/io/occupancy_files.h"
#include "stillmap/robot/space/field.h"

namespace stillmap::robot {

// The logarithm of the odds that a cell is occupied, in 32nds. 0 is unknown.
using Odds = std::int8_t;
using OddsField = Field<Odds>;

// OctoMap's probabilities.
inline constexpr Odds kHit = 27;       // 0.7
inline constexpr Odds kMiss = -13;     // 0.4
inline constexpr Odds kFreest = -64;   // 0.12
inline constexpr Odds kFirmest = 111;  // 0.97

constexpr bool IsObstacle(Odds odds) { return odds >= kHit; }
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
