#pragma once

#include <filesystem>
#include <span>

#include "stillmap/core/coloured_mesh.h"
#include "stillmap/io/occupancy_files.h"
#include "stillmap/scene/blocks.h"
#include "stillmap/scene/scan.h"

namespace stillmap {

// Occupied where the mesh is, free where a scan saw through, and else unknown.
class OccupancyMap {
 public:
  // The scans are in the floor's frame, and the mesh in the world's.
  OccupancyMap(std::span<const Scan> scans, const ColouredMesh& mesh, const Pose& floor_from_world,
               int threads);
  // With the ground that each block's heights count from.
  OccupancyMap(Blocks<Occupancy> voxels, std::vector<Ground> grounds)
      : voxels_(std::move(voxels)), grounds_(std::move(grounds)) {}

  // For a map that reaches so far from its origin along an axis.
  static float VoxelFor(float extent_metres, float at_least = 0);

  float voxel_metres() const { return voxels_.voxel_metres(); }
  Occupancy At(const Eigen::Vector3f& point) const { return voxels_.At(voxels_.VoxelAt(point)); }

  void WriteOctoMap(const std::filesystem::path& path) const;
  // What a robot on the floor would bump into.
  OccupancyGrid Flatten() const;

 private:
  void NameFreeBlocks(const Scan& scan);
  void FindFreeVoxels(std::span<const Scan> scans, int index);

  Blocks<Occupancy> voxels_;
  std::vector<Ground> grounds_;
};

}  // namespace stillmap
