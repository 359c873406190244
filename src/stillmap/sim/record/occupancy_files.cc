#include "stillmap/sim/record/occupancy_files.h"

#include "stillmap/io/occupancy_files.h"
#include "stillmap/sim/world/floor_plan.h"

namespace stillmap::sim {
namespace {

Occupancy OccupancyOf(std::uint8_t flags) {
  if ((flags & VoxelGrid::kOccupied) != 0) return Occupancy::kOccupied;
  return flags != 0 ? Occupancy::kFree : Occupancy::kUnknown;
}

}  // namespace

void WriteOccupancyGrid(const std::filesystem::path& folder, const VoxelGrid& grid) {
  const Eigen::AlignedBox3i& bounds = grid.bounds();
  Image<Occupancy> cells(bounds.sizes().x() + 1, bounds.sizes().y() + 1);
  for (int y = 0; y < cells.height(); ++y) {
    for (int x = 0; x < cells.width(); ++x) {
      cells(x, y) = OccupancyOf(grid.FlagsBetween({bounds.min().x() + x, bounds.min().y() + y},
                                                  FloorPlan::kStepHeight, 1));
    }
  }
  stillmap::WriteOccupancyGrid(folder / "occupancy.yaml",
                               {std::move(cells), grid.voxel_size(),
                                bounds.min().head<2>().cast<double>() * grid.voxel_size()});
}

void WriteOctoMap(const std::filesystem::path& path, const VoxelGrid& grid) {
  stillmap::WriteOctoMap(path, grid.voxel_size(), [&](const Vector3i& low, int side) {
    if (side == 1) return OccupancyOf(grid[low]);
    return grid.bounds().intersects({low, low.array() + side - 1}) ? Occupancy::kMixed
                                                                   : Occupancy::kUnknown;
  });
}

}  // namespace stillmap::sim
