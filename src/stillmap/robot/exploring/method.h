#pragma once

#include <array>
#include <cstdint>
#include <string_view>

// iRotate and its baselines. Equations are those of chapter 2 of Bonetto's thesis.
namespace stillmap::robot {

// What a cell is worth seeing.
enum class Utility : std::uint8_t {
  kEntropy,
  kObstacles,         // 2.8: obstacles count too.
  kDistanceWeighted,  // 2.11: and near the goal the unknown counts most, far from it the known.
};

// What a path is worth.
enum class PathScore : std::uint8_t {
  kDiscountedMean,  // 2.13
  kDiscountedSum,
  kSum,
  kGoal,  // Only its last waypoint counts, and has its heading chosen.
};

struct Levels {
  bool plans_headings = false;    // 1: for each waypoint, when the path is chosen.
  bool refines_headings = false;  // 2: for the next, at each waypoint.
  bool keeps_features = false;    // 3: in view, between waypoints.
};

struct ExplorationMethod {
  std::string_view name;
  PathScore score = PathScore::kDiscountedMean;
  Levels levels{};
  Utility utility = Utility::kEntropy;
};

inline constexpr Levels kAllLevels{true, true, true};
inline constexpr auto kMethods = std::to_array<ExplorationMethod>({
    {"full", PathScore::kDiscountedMean, kAllLevels},
    {"inter_0", PathScore::kSum},
    {"ol_0", PathScore::kGoal},
    {"ol_1", PathScore::kGoal, {true, false, false}},
    {"ol_1_3", PathScore::kGoal, {true, false, true}},
    {"ol_2", PathScore::kGoal, {false, true, false}},
    {"ol_2_3", PathScore::kGoal, {false, true, true}},
    {"a_1", PathScore::kDiscountedMean, {true, false, false}},
    {"a_s", PathScore::kDiscountedSum, kAllLevels},
    {"a_o", PathScore::kDiscountedMean, kAllLevels, Utility::kObstacles},
    {"a_dw_o", PathScore::kDiscountedMean, kAllLevels, Utility::kDistanceWeighted},
});

}  // namespace stillmap::robot
