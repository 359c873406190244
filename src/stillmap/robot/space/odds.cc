#include "stillmap/robot/space/odds.h"

#include <array>

namespace stillmap::robot {

double EntropyOf(Odds odds) {
  static const std::array<double, 256> table = [] {
    std::array<double, 256> entropies{};
    for (int value = INT8_MIN; value <= INT8_MAX; ++value) {
      const double p = 1 / (1 + std::exp(-value / 32.0));
      entropies[value - INT8_MIN] = -p * std::log2(p) - (1 - p) * std::log2(1 - p);
    }
    return entropies;
  }();
  return table[odds - INT8_MIN];
}

Knowledge KnowledgeIn(const OddsField& plan) {
  double bits = 0;
  int known = 0;
  for (const Odds odds : plan.values) {
    if (odds == 0) continue;
    bits += EntropyOf(odds);
    ++known;
  }
  return {known * plan.lattice.cell_metres.head<2>().prod(), known > 0 ? bits / known : 1};
}

OccupancyGrid GridOf(const OddsField& plan) {
  const Lattice& lattice = plan.lattice;
  Image<Occupancy> cells(lattice.size.x(), lattice.size.y());
  std::ranges::transform(plan.values, cells.pixels().begin(), OccupancyOf);
  return {std::move(cells), lattice.cell_metres.x(),
          lattice.cell_metres.x() * lattice.low.head<2>().cast<double>()};
}

}  // namespace stillmap::robot
