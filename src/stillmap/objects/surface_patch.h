#pragma once

#include <Eigen/Geometry>
#include <vector>

#include "stillmap/core/pose.h"

namespace stillmap {

// Points of a surface, in the world or in a camera's frame.
struct SurfacePatch {
  std::vector<Eigen::Vector3f> points;
  float spacing = 0;
  float range_sigma = 0;  // Along the line of sight.
  Eigen::Vector3f viewpoint = Eigen::Vector3f::Zero();

  Eigen::AlignedBox3f Bounds() const;
  SurfacePatch Moved(const Eigen::Affine3f& transform) const;
};

Eigen::Affine3f AffineOf(const Pose& pose);

// The mean of the points in each cube of this side, in a fixed order.
std::vector<Eigen::Vector3f> Thinned(const std::vector<Eigen::Vector3f>& points, float side);

// The share of each one's points that lie on the other, as far as their spacing and noise tell.
struct Overlap {
  float of_first = 0;
  float of_second = 0;

  float Larger() const { return std::max(of_first, of_second); }
  float Smaller() const { return std::min(of_first, of_second); }
};

// The least distance between their points.
float GapBetween(const SurfacePatch& first, const SurfacePatch& second);

Overlap OverlapOf(const SurfacePatch& first, const SurfacePatch& second);

}  // namespace stillmap
