#pragma once

#include "stillmap/core/measurements.h"

// Nearly every length in this module is a number of voxels, and the voxel follows the scene's size.
// So a room and a street look alike to it.
namespace stillmap::lidar {

inline constexpr float kFixedVoxelMetres = 0.25F;  // Without adaptation.
inline constexpr float kVoxelsInMedianRange = 20;
inline constexpr float kMaxRangeVoxels = 230;
inline constexpr float kSubmapSpacingVoxels = 10;

// Up to this height, a point may be the ground. Above the second, it may be a ceiling.
inline constexpr float kAboveGroundMetres = 0.2F;
inline constexpr float kBelowCeilingMetres = 2.2F;

// The step that draws enough samples for a median. An odd one does not keep to the same rings.
inline std::size_t SampleStrideOf(std::size_t points) {
  constexpr std::size_t kSamples = 2000;
  return points / kSamples | 1;
}

// The voxel that suits this scan. It must have points.
float VoxelFor(const LidarScan& scan);

}  // namespace stillmap::lidar
