#include "stillmap/places/skeleton/thinning.h"

#include <array>
#include <bit>
#include <queue>

namespace stillmap::places {
namespace {

// A bit for each voxel of the cube around one.
using Cube = std::uint32_t;

// Of each voxel, those that differ from it by one step along so many axes at most.
std::array<Cube, kCubeVoxels> AdjacencyBy(int axes) {
  std::array<Cube, kCubeVoxels> adjacent{};
  for (int a = 0; a < kCubeVoxels; ++a) {
    for (int b = 0; b < kCubeVoxels; ++b) {
      const Eigen::Array3i apart = (StepTo(a) - StepTo(b)).abs();
      if (a != b && apart.maxCoeff() == 1 && apart.sum() <= axes) adjacent[a] |= 1U << b;
    }
  }
  return adjacent;
}

// Whether all of `wanted` hang together within `voxels`, and there is one.
bool HangTogether(Cube wanted, Cube voxels, const std::array<Cube, kCubeVoxels>& adjacent) {
  Cube reached = wanted & -wanted;
  for (Cube fresh = reached; fresh != 0;) {
    const Cube more = adjacent[std::countr_zero(fresh)] & voxels & ~reached;
    fresh = (fresh & (fresh - 1)) | more;
    reached |= more;
  }
  return wanted != 0 && (wanted & ~reached) == 0;
}

// Whether the middle can go without a change of topology (Bertrand and Malandain, 1994).
bool IsSimple(Cube neighbours) {
  static const auto by_face = AdjacencyBy(1);
  static const auto by_edge = AdjacencyBy(2);
  static const auto by_corner = AdjacencyBy(3);
  const Cube outside = ~neighbours & by_edge[kCubeMiddle];
  return HangTogether(neighbours, neighbours, by_corner) &&
         HangTogether(outside & by_face[kCubeMiddle], outside, by_face);
}

}  // namespace

std::vector<bool> Thin(const FreeSpace& space, float least_clearance) {
  // Among equals, those that were bared first go first, so that a plateau shrinks from all sides.
  using Turn = std::tuple<float, std::int64_t, int>;
  std::priority_queue<Turn, std::vector<Turn>, std::greater<>> queue;
  std::int64_t serial = 0;
  std::vector<bool> is_kept(space.count());
  std::vector<bool> is_queued(space.count());
  const auto neighbours_of = [&](int voxel) {
    Cube cube = 0;
    for (int i = 0; i < kCubeVoxels; ++i) {
      const int other = space.Beside(voxel, StepTo(i));
      if (i != kCubeMiddle && other >= 0 && is_kept[other]) cube |= 1U << i;
    }
    return cube;
  };
  const auto offer = [&](int voxel) {
    if (voxel < 0 || !is_kept[voxel] || is_queued[voxel] || !IsSimple(neighbours_of(voxel))) return;
    is_queued[voxel] = true;
    queue.emplace(space.Clearance(voxel), serial++, voxel);
  };
  for (int voxel = 0; voxel < space.count(); ++voxel) {
    is_kept[voxel] = space.Clearance(voxel) >= least_clearance;
  }
  for (int voxel = 0; voxel < space.count(); ++voxel) offer(voxel);
  while (!queue.empty()) {
    const int voxel = std::get<2>(queue.top());
    queue.pop();
    is_queued[voxel] = false;
    const Cube neighbours = neighbours_of(voxel);
    if (std::has_single_bit(neighbours) || !IsSimple(neighbours)) continue;
    is_kept[voxel] = false;
    for (int i = 0; i < kCubeVoxels; ++i) offer(space.Beside(voxel, StepTo(i)));
  }
  return is_kept;
}

}  // namespace stillmap::places
