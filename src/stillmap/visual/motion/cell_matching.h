#pragma once

#include <array>

#include "stillmap/core/time.h"
#include "stillmap/imaging/grid.h"

namespace stillmap {

// A frame's looks and depth on the grid: enough to follow regions, with no pose.
class Sketch {
 public:
  Sketch(const Grid& grid, Time time, const ColourImage& colour, Image<float> depths);

  Time time() const { return time_; }
  const Image<float>& depths() const { return depths_; }

  Rgb ColourOf(int cell) const;

  // For each cell, the index of the one nearby in the earlier frame that is most like it.
  Image<int> OriginsIn(const Sketch& earlier) const;

 private:
  using Plane = Image<std::int16_t>;

  void MeasureCosts(const Sketch& earlier, int dx, int dy, Plane& costs) const;

  Time time_;
  Image<float> depths_;
  std::array<Plane, 4> planes_;  // Red, green, blue, and the logarithm of depth or 0.
};

}  // namespace stillmap
