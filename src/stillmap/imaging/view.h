#pragma once

#include "stillmap/core/frame.h"
#include "stillmap/imaging/depth_sampler.h"
#include "stillmap/imaging/grid.h"
#include "stillmap/imaging/masking.h"
#include "stillmap/imaging/pyramid.h"

namespace stillmap {

// What one cell of the grid sees. Depths are in metres, and 0 where there is none.
struct Surface {
  float depth = 0;
  // The extremes among this cell and its eight neighbours. Comparing views against these forgives
  // a cell's worth of misalignment.
  float nearest = 0;
  float farthest = 0;
  Rgb colour{};
};

// The sum of the steps between neighbouring pixels.
long ContrastOf(const GreyImage& image);

// What is kept of a frame for comparing it with others.
struct View {
  Time time{};
  Pyramid pyramid;
  Image<Surface> surfaces;
  Marks marks{};  // Empty if nothing is masked.

  Mark MarkAt(int cell) const { return marks.empty() ? Mark::kNone : marks[cell]; }
};

// Of a square whose side is a power of two.
Rgb MeanColour(const ColourImage& colour, int left, int top, int side);

// A view's pyramid from Grid::finest_level() up. The levels below stay empty.
void BuildPyramid(const Grid& grid, GreyImage finest, Pyramid& pyramid);

// Sets the time and pyramid. The surfaces follow once the camera's velocity is known.
void BeginView(const Grid& grid, const Frame& frame, View& view);
void SampleSurfaces(const Grid& grid, const ColourImage& colour, const DepthSampler& depth,
                    View& view);

// Adds the colours and the extremes to surfaces that have their depths.
void CompleteSurfaces(const Grid& grid, const ColourImage& colour, Image<Surface>& surfaces);

// Of the inverse depth by the ray, over a few cells around a pixel. 0 unless it is about even
// there.
Eigen::Vector2d SlopeAt(const Grid& grid, const Image<Surface>& surfaces,
                        const Eigen::Vector2d& pixel);

// The view sees past the place where a point at `depth` would be, so nothing is there.
constexpr bool SeesThrough(const Surface& surface, float depth, const DepthNoise& noise) {
  return surface.depth > 0 && surface.nearest > depth + noise.Tolerance(depth);
}

constexpr bool Hides(const Surface& surface, float depth, const DepthNoise& noise) {
  return surface.depth > 0 && surface.farthest < depth - noise.Tolerance(depth);
}

}  // namespace stillmap
