#pragma once

#include <filesystem>

#include "stillmap/sim/world/voxel_grid.h"

// The grid must have been flooded. What is neither occupied nor interior is unknown.
namespace stillmap::sim {

// occupancy.yaml and occupancy.pgm, as ROS's map_server reads them, for heights up to 1 m.
void WriteOccupancyGrid(const std::filesystem::path& folder, const VoxelGrid& grid);
// OctoMap's binary tree.
void WriteOctoMap(const std::filesystem::path& path, const VoxelGrid& grid);

}  // namespace stillmap::sim
