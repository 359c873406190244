#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <filesystem>
#include <functional>

#include "stillmap/core/image.h"

namespace stillmap {

// The values are those by which an OctoMap node describes a child.
enum class Occupancy : std::uint8_t { kUnknown = 0, kFree = 1, kOccupied = 2, kMixed = 3 };

// What a cube of voxels holds, given its lowest voxel and its side. "Mixed" is always a safe
// answer, except for a single voxel.
using CubeOccupancy = std::function<Occupancy(const Eigen::Vector3i& low, int side)>;

// OctoMap's binary format. Voxel (0, 0, 0) has its lowest corner at the origin.
void WriteOctoMap(const std::filesystem::path& path, double voxel_metres,
                  const CubeOccupancy& cube);

// Cell (0, 0) has its lowest corner at `origin`, and rows go up along y.
struct OccupancyGrid {
  Image<Occupancy> cells;
  double cell_metres = 0;
  Eigen::Vector2d origin;
};

// For ROS's map_server: the YAML file at `path`, and a PGM image beside it.
void WriteOccupancyGrid(const std::filesystem::path& path, const OccupancyGrid& grid);

}  // namespace stillmap
