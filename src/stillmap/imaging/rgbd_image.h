#pragma once

#include <cstdint>

#include "stillmap/imaging/depth_sampler.h"
#include "stillmap/imaging/grid.h"
#include "stillmap/imaging/still_layer.h"

namespace stillmap {

struct RgbdPixel {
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
using RgbdImage = Image<RgbdPixel>;

// Leaves all pixels still.
RgbdImage SampleRgbd(const Grid& grid, const ColourImage& colour, const DepthSampler& depth);

// One with no depth.
RgbdImage SampleColours(const Grid& grid, const ColourImage& colour);

// Marks as moving what the keyframe's layer has since lost.
RgbdImage WithHindsight(const Grid& grid, RgbdImage rgbd, const StillLayer& layer);

// Of the inverse depth by the ray, around a full-size pixel. 0 unless the surface is flat there.
Eigen::Vector2d SlopeAt(const Grid& grid, const RgbdImage& rgbd, const Eigen::Vector2d& pixel);

// The least depth of a pixel and its neighbours, or 0 if one has none or lies outside.
float NearestAround(const RgbdImage& rgbd, int x, int y);

}  // namespace stillmap
