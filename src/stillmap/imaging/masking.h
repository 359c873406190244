#pragma once

#include <cstdint>
#include <vector>

#include "stillmap/core/detection.h"
#include "stillmap/imaging/grid.h"
#include "stillmap/imaging/rgbd_image.h"

// Lays detections over a grid. Depths are in metres for each cell, and 0 where none is measured.
namespace stillmap {

// How a cell lies to the things of dynamic classes.
enum class Mark : std::uint8_t {
  kNone,
  kBehind,  // Next to one, but further off. A patch there would show its outline.
  kRim,     // Next to one, and perhaps a part that its mask has missed.
  kCore,
};

using Marks = Image<Mark>;

Image<float> DepthsOf(const RgbdImage& rgbd);

// The cells on a detection, without those where it spills over what lies behind. A mere box is cut
// down to the depth of its middle.
std::vector<int> CellsOf(const Detection& detection, const Grid& grid, const Image<float>& depths);

// Marks only cores.
Marks MarkDynamic(const Detections& detections, std::span<const ClassUse> classes, const Grid& grid,
                  const Image<float>& depths);

// Marks the cells within `reach` of a core.
void AddOutline(const Image<float>& depths, int reach, Marks& marks);

}  // namespace stillmap
