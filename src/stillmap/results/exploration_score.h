#pragma once

#include <algorithm>
#include <array>

#include "stillmap/eval/score.h"

// What only the truth can tell of an exploration.
namespace stillmap::results {

struct Conduct {
  double distance = 0;
  double wheel_radians = 0;  // Of all wheels, either way.
  // Each touch that the robot moved into, at more than a crawl if it was of a mover.
  int collisions = 0;
  // Each other touch: it was walked into, or pushed against something.
  int bumps = 0;
};

struct TrackScore {
  Trajectory truth{};  // The camera's, in the robot's map.
  std::optional<Score> score{};
};

struct MapScore {
  // The share of the true cells of each kind that the map has right, by Occupancy.
  std::array<double, 3> recalls{};
  // Obstacles with no true one within 0.15 m; and of those, the patches of 0.01 square metres or
  // more that lie where a mover has been.
  int stray_cells = 0;
  int movers_left = 0;
  std::optional<double> volume_coverage{};  // A drone's: of all the free space.

  double BalancedAccuracy() const { return (recalls[0] + recalls[1] + recalls[2]) / 3; }
};

// At one milestone.
struct Standing {
  double distance = 0;
  double coverage = 0;
};

struct ExplorationScore {
  Conduct conduct;
  double reachable_area = 0;
  double coverage = 0;  // Of the last map.
  std::vector<Standing> standings{};
  MapScore map{};
  TrackScore track{};

  // The first with so much coverage.
  std::optional<std::size_t> MilestoneAt(double wanted) const {
    const auto first = std::ranges::find_if(
        standings, [&](const Standing& one) { return one.coverage >= wanted; });
    if (first == standings.end()) return std::nullopt;
    return first - standings.begin();
  }
};

}  // namespace stillmap::results
