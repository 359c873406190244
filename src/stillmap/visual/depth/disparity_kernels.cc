#include "stillmap/visual/depth/disparity_kernels.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stillmap/visual/depth/disparity_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace stillmap::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using CostTag = hn::CappedTag<std::int16_t, 32>;

// For a change of one disparity between neighbouring nodes, and for a jump.
constexpr std::int16_t kStepPenalty = 60;
constexpr std::int16_t kJumpPenalty = 500;

void CompareNodeRow(const std::uint8_t* left, int left_stride, const std::uint8_t* mirrored,
                    int mirrored_stride, int nodes, Costs* costs) {
  const CostTag tag;
  const hn::Rebind<std::uint8_t, CostTag> bytes;
  for (int d = 0; d < kDisparities; d += static_cast<int>(hn::Lanes(tag))) {
    const auto node_cost = [&](int node) HWY_ATTR {
      auto sum = hn::Zero(bytes);
      for (int i = 0; i < 4; ++i) {
        const int x = 2 * node + i % 2;
        const auto a = hn::Set(bytes, left[i / 2 * left_stride + x]);
        const auto b = hn::LoadU(bytes, mirrored + i / 2 * mirrored_stride + 2 * nodes - 1 - x + d);
        sum = hn::Add(sum, hn::Sub(hn::Max(a, b), hn::Min(a, b)));
      }
      return hn::PromoteTo(tag, sum);
    };
    auto own = node_cost(0);
    auto before = own;
    for (int node = 0; node < nodes; ++node) {
      const auto after = node_cost(std::min(node + 1, nodes - 1));
      hn::Store(hn::Add(hn::Add(before, own), after), tag, &costs[node].of[d]);
      before = own;
      own = after;
    }
  }
}

HWY_INLINE void Extend(const PathCosts& path, const Costs& window, PathCosts& longer,
                       Costs& total) {
  const CostTag tag;
  const auto least = hn::Set(tag, path.least);
  const auto jump = hn::Add(least, hn::Set(tag, kJumpPenalty));
  auto lowest = hn::Set(tag, INT16_MAX);
  for (int d = 0; d < kDisparities; d += static_cast<int>(hn::Lanes(tag))) {
    const auto* const from = reinterpret_cast<const std::int16_t*>(&path) + 32 + d;
    const auto step = hn::Add(hn::Min(hn::LoadU(tag, from - 1), hn::LoadU(tag, from + 1)),
                              hn::Set(tag, kStepPenalty));
    const auto way = hn::Sub(hn::Min(hn::Min(hn::Load(tag, from), step), jump), least);
    const auto cost = hn::Add(hn::Load(tag, &window.of[d]), way);
    hn::Store(cost, tag, &longer.of[d]);
    hn::Store(hn::Add(hn::Load(tag, &total.of[d]), cost), tag, &total.of[d]);
    lowest = hn::Min(lowest, cost);
  }
  longer.least = hn::GetLane(hn::MinOfLanes(tag, lowest));
}

void FollowPathRow(const std::array<const Costs*, 3>& rows, int nodes, PathCosts* from_above,
                   Costs* window, Costs* totals) {
  const CostTag tag;
  for (int node = 0; node < nodes; ++node) {
    for (int d = 0; d < kDisparities; d += static_cast<int>(hn::Lanes(tag))) {
      const auto row = [&](int i) HWY_ATTR { return hn::Load(tag, &rows[i][node].of[d]); };
      hn::Store(hn::Add(hn::Add(row(0), row(1)), row(2)), tag, &window[node].of[d]);
      hn::Store(hn::Zero(tag), tag, &totals[node].of[d]);
    }
  }
  // The three paths take turns, so that none waits for its own last step.
  std::array<PathCosts, 2> rightwards;
  std::array<PathCosts, 2> leftwards;
  PathCosts downwards;
  for (int node = 0; node < nodes; ++node) {
    const int other = nodes - 1 - node;
    Extend(rightwards[node % 2], window[node], rightwards[1 - node % 2], totals[node]);
    Extend(leftwards[node % 2], window[other], leftwards[1 - node % 2], totals[other]);
    Extend(from_above[node], window[node], downwards, totals[node]);
    from_above[node].of = downwards.of;
    from_above[node].least = downwards.least;
  }
}

void ChooseWinnerRow(const Costs* totals, int nodes, Winner* winners, std::int16_t* mirrored_costs,
                     std::int16_t* mirrored_disparities) {
  const CostTag tag;
  const int lanes = static_cast<int>(hn::Lanes(tag));
  const auto highest = hn::Set(tag, INT16_MAX);
  const auto first_lanes = hn::Iota(tag, 0);
  std::fill_n(mirrored_costs, 2 * nodes + kDisparities, INT16_MAX);
  for (int node = 0; node < nodes; ++node) {
    const auto least_of = [&](const auto& value) HWY_ATTR {
      auto lowest = highest;
      for (int d = 0; d < kDisparities; d += lanes) {
        lowest = hn::Min(lowest, value(hn::Load(tag, &totals[node].of[d]),
                                       hn::Add(first_lanes, hn::Set(tag, d))));
      }
      return hn::MinOfLanes(tag, lowest);
    };
    const auto cost = least_of([](auto costs, auto) HWY_ATTR { return costs; });
    const auto best = least_of([&](auto costs, auto d) HWY_ATTR {
      return hn::IfThenElse(hn::Eq(costs, cost), d, highest);
    });
    const auto rival = least_of([&](auto costs, auto d) HWY_ATTR {
      return hn::IfThenElse(hn::Gt(hn::Abs(hn::Sub(d, best)), hn::Set(tag, 1)), costs, highest);
    });
    winners[node] = {hn::GetLane(best), hn::GetLane(cost), hn::GetLane(rival)};
    for (int d = 0; d < kDisparities; d += lanes) {
      const int column = 2 * (nodes - 1 - node) + d;
      const auto own = hn::Load(tag, &totals[node].of[d]);
      const auto held = hn::LoadU(tag, mirrored_costs + column);
      hn::StoreU(hn::Min(own, held), tag, mirrored_costs + column);
      hn::StoreU(hn::IfThenElse(hn::Lt(own, held), hn::Add(first_lanes, hn::Set(tag, d)),
                                hn::LoadU(tag, mirrored_disparities + column)),
                 tag, mirrored_disparities + column);
    }
  }
}

}  // namespace stillmap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stillmap {

static_assert(offsetof(PathCosts, of) == 32 * sizeof(std::int16_t));

HWY_EXPORT(CompareNodeRow);
HWY_EXPORT(FollowPathRow);
HWY_EXPORT(ChooseWinnerRow);

void CompareNodes(const std::uint8_t* left, int left_stride, const std::uint8_t* mirrored,
                  int mirrored_stride, int nodes, Costs* costs) {
  HWY_DYNAMIC_DISPATCH(CompareNodeRow)(left, left_stride, mirrored, mirrored_stride, nodes, costs);
}

void FollowPaths(const std::array<const Costs*, 3>& rows, int nodes, PathCosts* from_above,
                 Costs* window, Costs* totals) {
  HWY_DYNAMIC_DISPATCH(FollowPathRow)(rows, nodes, from_above, window, totals);
}

void ChooseWinners(const Costs* totals, int nodes, Winner* winners, std::int16_t* mirrored_costs,
                   std::int16_t* mirrored_disparities) {
  HWY_DYNAMIC_DISPATCH(ChooseWinnerRow)(totals, nodes, winners, mirrored_costs,
                                        mirrored_disparities);
}

}  // namespace stillmap
#endif
