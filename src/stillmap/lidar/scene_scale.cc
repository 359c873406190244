#include "stillmap/lidar/scene_scale.h"

#include "stillmap/core/quantile.h"

namespace stillmap::lidar {

float VoxelFor(const LidarScan& scan) {
  // Below the first, a voxel holds more noise than shape.
  constexpr float kMinVoxelMetres = 0.12F;
  constexpr float kMaxVoxelMetres = 1;
  const std::size_t stride = SampleStrideOf(scan.points.size());
  std::vector<float> ranges;
  for (std::size_t i = 0; i < scan.points.size(); i += stride) {
    ranges.push_back(scan.points[i].position.norm());
  }
  return std::clamp(Median(std::move(ranges)) / kVoxelsInMedianRange, kMinVoxelMetres,
                    kMaxVoxelMetres);
}

}  // namespace stillmap::lidar
