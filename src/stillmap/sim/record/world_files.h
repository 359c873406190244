#pragma once

#include <filesystem>

#include "stillmap/sim/experiment.h"
#include "stillmap/sim/world/voxel_grid.h"

namespace stillmap::sim {

// For these two the grid must have been flooded. What is neither occupied nor interior is unknown.
// occupancy.yaml and occupancy.pgm, as ROS's map_server reads them, for heights up to 1 m.
void WriteOccupancyGrid(const std::filesystem::path& folder, const VoxelGrid& grid);
// OctoMap's binary tree.
void WriteOctoMap(const std::filesystem::path& path, const VoxelGrid& grid);

// The folders world/ and movers/ of a recording: the truth that needs no rendering.
void WriteWorld(const std::filesystem::path& recording, const Experiment& experiment);
void WriteMovers(const std::filesystem::path& recording, const Experiment& experiment);

}  // namespace stillmap::sim
