#pragma once

#include "stillmap/map/map.h"

namespace stillmap {

// A smooth surface through landmarks, for a view whose depth is not measured.
class LandmarkSurface {
 public:
  // A single camera's map is scaled so that its first view is about this deep.
  static constexpr float kUsualDepth = 2.5;

  explicit LandmarkSurface(const Grid& grid);

  // With no landmark, it is a wall at the usual depth.
  void Clear();
  // Through the landmarks of a keyframe, as a camera sees them.
  void Span(const Map& map, KeyframeId keyframe, const Pose& camera_from_world);

  // 0 outside the camera's field.
  float DepthOf(int x, int y) const;
  void Shape(RgbdImage& rgbd) const;

  // The standard deviation of the placed landmarks' inverse depths, over their mean. 1 if they are
  // too few to tell.
  double relief() const { return relief_; }

 private:
  void Interpolate(float usual);

  const Grid& grid_;
  double relief_ = 1;
  // Weighted inverse depth and weight, on the grid and on ever coarser ones.
  std::vector<Image<Eigen::Array2f>> levels_;
};

}  // namespace stillmap
