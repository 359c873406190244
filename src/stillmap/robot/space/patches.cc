#include "stillmap/robot/space/patches.h"

namespace stillmap::robot {
namespace {

// Cells so near belong to one thing.
constexpr int kGapCells = 2;

Eigen::AlignedBox3i Surroundings(const Vector3i& cell) {
  const Vector3i gap(kGapCells, kGapCells, 0);
  return {Vector3i(cell - gap), Vector3i(cell + gap)};
}

// The doubtful obstacles, but for the rims of those that are sure, and of the unknown.
OddsField AloofDoubts(const OddsField& plan, const CellTest& is_doubtful) {
  constexpr int kCellsOfAThing = 4;
  OddsField aloof(plan.lattice);
  ForEachCell(plan.lattice.Bounds(), [&](const Vector3i& cell) {
    if (!IsObstacle(plan.At(cell)) || !is_doubtful(cell)) return;
    int sure = 0;
    ForEachCell(Surroundings(cell), [&](const Vector3i& near) {
      sure += plan.At(near) == 0 || (IsObstacle(plan.At(near)) && !is_doubtful(near)) ? 1 : 0;
    });
    if (sure < kCellsOfAThing) aloof[cell] = kHit;
  });
  return aloof;
}

}  // namespace

std::vector<std::vector<Vector3i>> SmallPatchesIn(OddsField plan) {
  const Lattice& lattice = plan.lattice;
  std::vector<std::vector<Vector3i>> patches;
  ForEachCell(lattice.Bounds(), [&](const Vector3i& seed) {
    std::vector<Vector3i> patch;
    Eigen::AlignedBox3i bounds;
    const auto take = [&](const Vector3i& cell) {
      if (!IsObstacle(plan.At(cell))) return;
      plan[cell] = 0;
      bounds.extend(patch.emplace_back(cell));
    };
    take(seed);
    for (std::size_t done = 0; done < patch.size();) {
      ForEachCell(Surroundings(patch[done++]), take);
    }
    if (!patch.empty() &&
        bounds.sizes().maxCoeff() * lattice.cell_metres.x() < kWidestPatchMetres) {
      patches.push_back(std::move(patch));
    }
  });
  return patches;
}

std::vector<Vector3i> DoubtfulPatchesIn(const OddsField& plan, const CellTest& is_doubtful) {
  // The rim of any thing flickers.
  constexpr double kLeastShare = 0.6;
  std::vector<Vector3i> cells;
  for (const OddsField& obstacles : {plan, AloofDoubts(plan, is_doubtful)}) {
    for (const std::vector<Vector3i>& patch : SmallPatchesIn(obstacles)) {
      if (std::ranges::count_if(patch, is_doubtful) >= kLeastShare * std::ssize(patch)) {
        cells.insert(cells.end(), patch.begin(), patch.end());
      }
    }
  }
  return cells;
}

}  // namespace stillmap::robot
