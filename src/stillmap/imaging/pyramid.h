#pragma once

#include <Eigen/Core>
#include <vector>

#include "stillmap/core/image.h"

namespace stillmap {

// Grey images, each half the size of the one before. Level 0 is the full image.
using Pyramid = std::vector<GreyImage>;

void BuildPyramid(const ColourImage& colour, int level_count, Pyramid& pyramid);

// Full-size pixels to a pixel of this level.
constexpr double LevelScale(int level) { return 1 << level; }

inline Eigen::Vector2d ToLevel(const Eigen::Vector2d& pixel, int level) {
  return (pixel.array() + 0.5) * (1 / LevelScale(level)) - 0.5;
}

inline Eigen::Vector2d FromLevel(const Eigen::Vector2d& pixel, int level) {
  return (pixel.array() + 0.5) * LevelScale(level) - 0.5;
}

}  // namespace stillmap
