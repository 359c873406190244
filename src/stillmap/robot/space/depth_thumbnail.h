#pragma once

#include <vector>

#include "stillmap/core/image.h"
#include "stillmap/core/rig.h"
#include "stillmap/robot/state.h"

namespace stillmap::robot {

// Beyond this, depth is too coarse for an occupancy map.
inline constexpr double kSightMetres = 4;

// A depth image, reduced to what an occupancy map needs. Its points are in the camera's frame.
struct DepthThumbnail {
  DepthImage millimetres;  // Of the nearest surface in each square of pixels, or 0.
  Image<std::uint8_t> is_moving;
  // Where nothing was measured, nothing was within reach. Not so with something before the lens.
  bool is_unobstructed = false;
  Vector3d base = Vector3d::Zero();
  std::vector<Vector3d> movers{};  // What stands around them is no part of the map.
};

// The small camera that thumbnails have.
class Thumbnailer {
 public:
  explicit Thumbnailer(const CameraUnit& camera_unit);

  // The pixels along a side of a square.
  int step() const { return step_; }
  const Camera& camera() const { return camera_; }
  Vector3d PointOf(const DepthThumbnail& thumbnail, int pixel) const {
    return 0.001 * thumbnail.millimetres[pixel] * rays_[pixel];
  }

  // `motion` has a pixel for each square, or is empty.
  DepthThumbnail Take(const DepthImage& depth, const GreyImage& motion) const;
  // Whether it shows a surface within `reach` of the point.
  bool Shows(const DepthThumbnail& thumbnail, const Vector3d& point, double reach) const;

 private:
  int step_;
  Camera camera_;
  double metres_per_unit_;
  Image<Vector3d> rays_;
};

}  // namespace stillmap::robot
