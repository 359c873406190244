#pragma once

#include <Eigen/Core>
#include <optional>

#include "stillmap/core/camera.h"
#include "stillmap/core/image.h"
#include "stillmap/core/pose.h"
#include "stillmap/imaging/patch_kernels.h"

namespace stillmap {

// `warp` takes an offset in the patch to an offset in the image. False if the patch does not fit.
bool SamplePatch(const GreyImage& image, const Eigen::Vector2d& centre, const Eigen::Matrix2d& warp,
                 Patch& patch);

// A match's information takes its pixels' errors as independent, which they are not.
inline constexpr double kPatchOverconfidence = 2;

struct PatchMatch {
  Eigen::Vector2d centre;
  // The inverse covariance of `centre`. An edge fixes one direction only, and a blank area none.
  Eigen::Matrix2d information;
  double correlation = 0;  // Zero-mean and normalised, from -1 to 1.
};

// Slides the patch from `start` to where it fits best under any gain and bias, by inverse
// compositional Lucas-Kanade. Reaches about three pixels. Nothing if it leaves the image.
std::optional<PatchMatch> AlignPatch(const Patch& patch, const GreyImage& image,
                                     const Eigen::Vector2d& start);

// How pixel offsets around a point change from view a to view b, with its surface.
// `slope` is that of the surface's inverse depth by the ray in a, so 0 if it faces a.
Eigen::Matrix2d PixelWarp(const Camera& camera, const Pose& b_from_a,
                          const Eigen::Vector3d& point_in_a, const Eigen::Vector2d& slope = {0, 0});
// The same between two cameras.
Eigen::Matrix2d PixelWarp(const Camera& a, const Camera& b, const Pose& b_from_a,
                          const Eigen::Vector3d& point_in_a, const Eigen::Vector2d& slope);

}  // namespace stillmap
