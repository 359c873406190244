#pragma once

#include <cstdint>

#include "stillmap/vision/depth_sampler.h"
#include "stillmap/vision/grid.h"
#include "stillmap/vision/still_layer.h"

namespace stillmap {

struct ReliefPixel {
  std::uint16_t millimetres = 0;  // 0 where there is no depth.
  Rgb colour{};
  std::uint8_t motion = 0;  // The probability, up to 255.

  float Depth() const { return static_cast<float>(millimetres) * 0.001F; }
  // Beyond 65 m there is none.
  void SetDepth(double metres) {
    millimetres = 1000 * metres < UINT16_MAX ? std::lrint(1000 * metres) : 0;
  }
  bool IsStill() const { return millimetres > 0 && motion <= 50; }
};

// A frame on Grid::finer(), with the depth's noise averaged out. Places are recognised by it, and
// the dense map is fused from it.
using Relief = Image<ReliefPixel>;

// Leaves all pixels still.
Relief SampleRelief(const Grid& grid, const ColourImage& colour, const DepthSampler& depth);

// One with no depth.
Relief SampleColours(const Grid& grid, const ColourImage& colour);

// Marks as moving what the keyframe's layer has since lost.
Relief WithHindsight(const Grid& grid, Relief relief, const StillLayer& layer);

// Of the inverse depth by the ray, around a full-size pixel. 0 unless the surface is flat there.
Eigen::Vector2d SlopeAt(const Grid& grid, const Relief& relief, const Eigen::Vector2d& pixel);

// The least depth of a pixel and its neighbours, or 0 if one has none or lies outside.
float NearestAround(const Relief& relief, int x, int y);

}  // namespace stillmap
