#pragma once

#include <filesystem>
#include <span>

#include "stillmap/dense/blocks.h"
#include "stillmap/io/occupancy_files.h"
#include "stillmap/optim/ground.h"

namespace stillmap {

// What is known of a voxel, from the least reassuring up.
enum class Space : std::uint8_t {
  kUnknown,
  kOccupied,
  kSuspect,    // Something was seen there that is no obstacle for certain.
  kNoReturn,   // It was in view and in range, but the sensor measured nothing that way.
  kCleared,    // Something was seen there, but it has more often been seen through.
  kSeenEmpty,  // A surface was seen behind it.
};

// Voxels in the floor's frame.
class OccupancyMap {
 public:
  // With the ground that each block's heights count from.
  OccupancyMap(Blocks<Space> voxels, std::vector<Ground> grounds)
      : voxels_(std::move(voxels)), grounds_(std::move(grounds)) {}

  // For a map that reaches so far from its origin along an axis.
  static float VoxelFor(float extent_metres, float at_least = 0);

  float voxel_metres() const { return voxels_.voxel_metres(); }

  // Where a robot's base has been, in order. It proves the floor free only where it stood on it.
  void AddFootprints(std::span<const Eigen::Vector3f> path, float radius);
  // Without a floor there is no telling what a robot would bump into, so no cell is free.
  void DoubtFloor() { has_floor_ = false; }

  void WriteOctoMap(const std::filesystem::path& path) const;
  // Occupied by what a robot on the floor would bump into. Free only where the space was seen empty
  // at every height up to that of a table, or where a robot stood.
  OccupancyGrid Flatten() const;

 private:
  Ground GroundAt(const Eigen::Vector3f& point) const;

  Blocks<Space> voxels_;
  std::vector<Ground> grounds_;
  std::vector<Eigen::Vector2f> footprints_;
  float footprint_radius_ = 0;
  bool has_floor_ = true;
};

}  // namespace stillmap
