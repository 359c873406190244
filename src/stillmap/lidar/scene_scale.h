#pragma once

#include "stillmap/core/measurements.h"

// Every length in this module is a number of voxels, and the voxel follows the scene's size. So a
// room and a street look alike to it.
namespace stillmap::lidar {

inline constexpr float kFixedVoxelMetres = 0.25F;  // Without adaptation.
inline constexpr float kVoxelsInMedianRange = 20;
inline constexpr float kMaxRangeVoxels = 230;
inline constexpr float kSubmapSpacingVoxels = 10;

// The voxel that suits this scan. It must have points.
float VoxelFor(const LidarScan& scan);

}  // namespace stillmap::lidar
