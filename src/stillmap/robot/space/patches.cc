#include "stillmap/robot/space/patches.h"

namespace stillmap::robot {

std::vector<std::vector<Vector3i>> SmallPatchesIn(OddsField plan) {
  // Cells so near belong to one thing.
  constexpr int kGapCells = 2;
  const Lattice& lattice = plan.lattice;
  const Vector3i gap(kGapCells, kGapCells, 0);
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
      const Vector3i low = patch[done++] - gap;
      ForEachCell({low, Vector3i(low + 2 * gap)}, take);
    }
    if (!patch.empty() &&
        bounds.sizes().maxCoeff() * lattice.cell_metres.x() < kWidestPatchMetres) {
      patches.push_back(std::move(patch));
    }
  });
  return patches;
}

}  // namespace stillmap::robot
