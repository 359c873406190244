#pragma once

#include "stillmap/imaging/patch.h"
#include "stillmap/imaging/pyramid.h"

namespace stillmap {

// From coarse to fine.
struct LevelRange {
  int coarsest;      // The search reaches about three of its pixels.
  int coarsest_fit;  // Those above are too wide to show one surface, and only lead the way.
  int finest;
};

// Finds the surroundings of `pixel` in `other`, near `start`. `warp` takes an offset there to one
// in `image`. The levels that fit are fused, as a blurred image has nothing on its finest. All
// pixels are of full size.
std::optional<PatchMatch> AlignThroughPyramid(const Pyramid& image, const Eigen::Vector2d& pixel,
                                              const Eigen::Matrix2d& warp, const Pyramid& other,
                                              Eigen::Vector2d start, const LevelRange& levels);

}  // namespace stillmap
