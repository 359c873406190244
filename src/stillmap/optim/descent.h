#pragma once

#include <algorithm>
#include <tuple>
#include <utility>

namespace stillmap {

// The loop of Levenberg and Marquardt. `step(damping)` changes the `unknowns`, and returns
// whether it could. `cost()` is theirs as they are.
template <typename... Unknowns, typename Step, typename Cost>
void Descend(std::tuple<Unknowns&...> unknowns, int max_steps, const Step& step, const Cost& cost) {
  constexpr double kConvergedCostShare = 1e-3;
  // Any more would stiffen the long, soft modes of a large map.
  double damping = 1e-9;
  double lowest = cost();
  for (int i = 0; i < max_steps; ++i) {
    std::tuple<Unknowns...> before = unknowns;
    const double reached = step(damping) ? cost() : lowest;
    if (reached < lowest) {
      if (lowest - reached < kConvergedCostShare * lowest) return;
      lowest = reached;
      damping /= 3;
    } else {
      unknowns = std::move(before);
      damping = std::max(100 * damping, 1e-4);
    }
  }
}

}  // namespace stillmap
