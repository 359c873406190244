#pragma once

#include <cstdint>
#include <span>

#include "stillmap/core/measurements.h"
#include "stillmap/imaging/masking.h"
#include "stillmap/objects/surface_patch.h"

namespace stillmap {

// Which sensors give objects their distance.
enum class Ranging : std::uint8_t { kFused, kCamera, kLidar };

// A LiDAR's point as the camera would have seen it.
struct LidarReturn {
  Eigen::Vector2d pixel;
  float depth = 0;
  // Where its beam was at half of the way. The two differ as the LiDAR is not at the camera.
  Eigen::Vector2d halfway_pixel = pixel;
};

// At the image's time, for a camera with this velocity, as for ApparentVelocity.
std::vector<LidarReturn> ProjectScan(const LidarScan& scan, const Pose& camera_from_lidar,
                                     const Camera& camera, Time time, const Vector6d& velocity);

// What a frame knows of distances. Either may be blank.
struct RangeData {
  const Grid& grid;
  const Image<float>& camera_depths;
  std::span<const LidarReturn> returns;
};

struct MeasuredSurface {
  SurfacePatch patch;
  bool may_be_background = false;
};

// The surface under some cells of a detection, in the camera's frame, with the camera's and the
// LiDAR's depths fused by range. Nothing if neither has enough readings there.
std::optional<MeasuredSurface> MeasureSurface(const Detection& detection,
                                              std::span<const int> cells, const RangeData& ranges);

}  // namespace stillmap
