#pragma once

#include <array>
#include <cstdint>

// The inner loops of semi-global matching, vectorised for the processor found at run time. They
// check no bounds; disparity_matcher.h is the safe interface.
namespace stillmap {

inline constexpr int kDisparities = 64;

// One for each disparity.
struct alignas(64) Costs {
  std::array<std::int16_t, kDisparities> of;
};

// The cheapest way to each disparity along one path. Its neighbours on both sides can be read.
struct alignas(64) PathCosts {
  std::array<std::int16_t, 31> unused{};
  std::int16_t before = INT16_MAX / 2;
  std::array<std::int16_t, kDisparities> of{};
  std::int16_t after = INT16_MAX / 2;
  std::int16_t least = 0;
};

struct Winner {
  int disparity;
  int cost;
  int rival_cost;  // The least of those that are not beside it.
};

// A node is 2x2 pixels. Writes the absolute differences of each node and its two neighbours in a
// row. `mirrored` starts at the last node's last pixel in the right image, and runs leftwards.
void CompareNodes(const std::uint8_t* left, int left_stride, const std::uint8_t* mirrored,
                  int mirrored_stride, int nodes, Costs* costs);

// Adds three rows of costs into `window`, and the paths from the left, the right and above into
// `totals`. `from_above` is carried from row to row.
void FollowPaths(const std::array<const Costs*, 3>& rows, int nodes, PathCosts* from_above,
                 Costs* window, Costs* totals);

// Also gives each column of the mirrored image its own best disparity. Those two arrays have
// 2 * nodes + kDisparities entries.
void ChooseWinners(const Costs* totals, int nodes, Winner* winners, std::int16_t* mirrored_costs,
                   std::int16_t* mirrored_disparities);

}  // namespace stillmap
