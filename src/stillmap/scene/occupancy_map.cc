#include "stillmap/scene/occupancy_map.h"

#include <set>

#include "stillmap/core/parallel.h"

namespace stillmap {
namespace {

constexpr float kOccupancyMetres = 0.05F;
// Lower things are rugs and noise, and higher ones are passed under.
constexpr float kLowestObstacleMetres = 0.1F;
constexpr float kHighestObstacleMetres = 1.5F;
// Free space above this may lie over a bench that was never seen.
constexpr float kHighestProofMetres = 0.4F;
constexpr int kRaySpacing = 4;
constexpr int kMaxGridSide = 16'384;

float ExtentOf(std::span<const Scan> scans) {
  float extent = 0;
  for (const Scan& scan : scans) {
    extent = std::max(extent, scan.origin().cwiseAbs().maxCoeff() + 2 * Scan::kMaxRangeMetres);
  }
  return extent;
}

}  // namespace

// OctoMap's tree ends 32,768 voxels from the origin. Beyond 400 m, voxels grow.
float OccupancyMap::VoxelFor(float extent_metres, float at_least) {
  float size = kOccupancyMetres;
  while (size < at_least || extent_metres > size * kMaxGridSide / 2) size *= 2;
  return size;
}

OccupancyMap::OccupancyMap(std::span<const Scan> scans, const ColouredMesh& mesh,
                           const Pose& floor_from_world, int threads)
    : voxels_(VoxelFor(ExtentOf(scans))) {
  const auto voxel_of = [&](const ColouredPoint& vertex) {
    return voxels_.VoxelAt((floor_from_world * vertex.position.cast<double>()).cast<float>());
  };
  for (const Scan& scan : scans) NameFreeBlocks(scan);
  for (const ColouredPoint& vertex : mesh.vertices) voxels_.Name(BlockOf(voxel_of(vertex)));
  voxels_.Allocate();
  ForEachInParallel(voxels_.size(), threads, [&] {
    return [&](std::size_t index) { FindFreeVoxels(scans, static_cast<int>(index)); };
  });
  for (const ColouredPoint& vertex : mesh.vertices) {
    const Eigen::Vector3i voxel = voxel_of(vertex);
    voxels_.block(voxels_.IndexOf(BlockOf(voxel)))[voxels_.OffsetOf(voxel)] = Occupancy::kOccupied;
  }
  grounds_.resize(voxels_.size());
}

void OccupancyMap::NameFreeBlocks(const Scan& scan) {
  const Relief& relief = scan.relief();
  const float step = voxels_.voxel_metres() * kBlockSide / 2;
  for (int y = 1; y < relief.height(); y += kRaySpacing) {
    for (int x = 1; x < relief.width(); x += kRaySpacing) {
      const float end = std::min(relief(x, y).Depth(), Scan::kMaxRangeMetres);
      for (int i = 0; i * step < end; ++i) {
        voxels_.Name(BlockOf(voxels_.VoxelAt(scan.PointOf(y * relief.width() + x, i * step))));
      }
    }
  }
}

void OccupancyMap::FindFreeVoxels(std::span<const Scan> scans, int index) {
  const float side = voxels_.voxel_metres();
  const Eigen::Vector3i first = kBlockSide * voxels_.place(index);
  const Eigen::Vector3f centre = voxels_.CentreOf(first).array() + 3.5F * side;
  for (const Scan& scan : scans) {
    if (!scan.MayShow(centre, kBlockSide * side)) continue;
    for (int i = 0; i < kBlockVoxels; ++i) {
      Occupancy& voxel = voxels_.block(index)[i];
      if (voxel == Occupancy::kFree) continue;
      const std::optional<Scan::Sight> sight = scan.Look(voxels_.CentreOf(first + VoxelInBlock(i)));
      if (sight && scan.SeesPast(*sight, side / 2)) voxel = Occupancy::kFree;
    }
  }
}

void OccupancyMap::WriteOctoMap(const std::filesystem::path& path) const {
  // Each cube of the tree that holds a block: its side, and its lowest voxel.
  std::set<std::array<int, 4>> filled;
  for (int i = 0; i < voxels_.size(); ++i) {
    const Eigen::Vector3i low = kBlockSide * voxels_.place(i);
    for (int side = kBlockSide; side <= kMaxGridSide; side *= 2) {
      filled.insert({side, low.x() & -side, low.y() & -side, low.z() & -side});
    }
  }
  stillmap::WriteOctoMap(path, voxels_.voxel_metres(), [&](const Eigen::Vector3i& low, int side) {
    if (side == 1) return voxels_.At(low);
    const bool is_empty = side >= kBlockSide && side <= kMaxGridSide &&
                          !filled.contains({side, low.x(), low.y(), low.z()});
    return is_empty ? Occupancy::kUnknown : Occupancy::kMixed;
  });
}

OccupancyGrid OccupancyMap::Flatten() const {
  Eigen::AlignedBox3i bounds;
  for (int i = 0; i < voxels_.size(); ++i) {
    const Eigen::Vector3i low = kBlockSide * voxels_.place(i);
    bounds.extend(low).extend(Eigen::Vector3i(low.array() + kBlockSide - 1));
  }
  if (bounds.isEmpty()) bounds.extend(Eigen::Vector3i::Zero());
  // The ground itself fills a voxel.
  const float lowest = std::max(kLowestObstacleMetres, voxel_metres());
  const float highest_proof = std::max(kHighestProofMetres, 3 * voxel_metres());
  Image<Occupancy> cells(bounds.sizes().x() + 1, bounds.sizes().y() + 1, Occupancy::kUnknown);
  for (int index = 0; index < voxels_.size(); ++index) {
    for (int i = 0; i < kBlockVoxels; ++i) {
      const Eigen::Vector3i voxel = kBlockSide * voxels_.place(index) + VoxelInBlock(i);
      const float height = grounds_[index].HeightOf(voxels_.CentreOf(voxel));
      if (height < lowest || height > std::max(kHighestObstacleMetres, highest_proof)) continue;
      const Occupancy state = voxels_.block(index)[i];
      if (state == Occupancy::kFree && height > highest_proof) continue;
      Occupancy& cell = cells(voxel.x() - bounds.min().x(), voxel.y() - bounds.min().y());
      cell = std::max(cell, state);
    }
  }
  return {std::move(cells), voxels_.voxel_metres(),
          bounds.min().head<2>().cast<double>() * voxels_.voxel_metres()};
}

}  // namespace stillmap
