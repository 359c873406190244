#include "stillmap/imaging/rgbd_image.h"

#include <algorithm>
#include <cmath>

#include "stillmap/imaging/view.h"

namespace stillmap {

[[gnu::flatten]] RgbdImage SampleRgbd(const Grid& grid, const ColourImage& colour,
                                      const DepthSampler& depth) {
  RgbdImage rgbd = SampleColours(grid, colour);
  depth.AverageCells(grid.finer(), [&](int cell, double metres) { rgbd[cell].SetDepth(metres); });
  return rgbd;
}

[[gnu::flatten]] RgbdImage SampleColours(const Grid& grid, const ColourImage& colour) {
  const Grid& fine = grid.finer();
  const int side = 1 << fine.level();
  RgbdImage rgbd(fine.width(), fine.height());
  for (int y = 0; y < fine.height(); ++y) {
    for (int x = 0; x < fine.width(); ++x) {
      rgbd(x, y).colour = MeanColour(colour, x * side, y * side, side);
    }
  }
  return rgbd;
}

RgbdImage WithHindsight(const Grid& grid, RgbdImage rgbd, const StillLayer& layer) {
  for (int y = 0; y < 2 * layer.height(); ++y) {
    for (int x = 0; x < 2 * layer.width(); ++x) {
      const StillCell& cell = layer(x / 2, y / 2);
      RgbdPixel& pixel = rgbd(x, y);
      if (cell.IsErased() &&
          std::abs(pixel.Depth() - cell.depth) < grid.noise().Tolerance(cell.depth)) {
        pixel.motion = UINT8_MAX;
      }
    }
  }
  return rgbd;
}

Eigen::Vector2d SlopeAt(const Grid& grid, const RgbdImage& rgbd, const Eigen::Vector2d& pixel) {
  constexpr int kReach = 2;
  const Grid& fine = grid.finer();
  const int cell = fine.CellOf(pixel);
  const int x = cell % rgbd.width();
  const int y = cell / rgbd.width();
  if (!rgbd.Contains(x - kReach, y - kReach) || !rgbd.Contains(x + kReach, y + kReach)) {
    return {0, 0};
  }
  Eigen::Vector2d slope;
  for (const int axis : {0, 1}) {
    const int stride = kReach * (axis == 0 ? 1 : rgbd.width());
    const Eigen::Array3d depths(rgbd[cell - stride].Depth(), rgbd[cell].Depth(),
                                rgbd[cell + stride].Depth());
    if (depths.minCoeff() == 0) return {0, 0};
    const Eigen::Array3d inverse = depths.inverse();
    const double rise = inverse[2] - inverse[0];
    if (std::abs(inverse[0] + inverse[2] - 2 * inverse[1]) >
        0.2 * std::abs(rise) + 2 * grid.noise().per_metre) {
      return {0, 0};
    }
    slope[axis] = rise / (fine.RayOf(cell + stride)[axis] - fine.RayOf(cell - stride)[axis]);
  }
  return slope;
}

float NearestAround(const RgbdImage& rgbd, int x, int y) {
  if (x < 1 || y < 1 || x + 1 >= rgbd.width() || y + 1 >= rgbd.height()) return 0;
  RgbdPixel nearest{UINT16_MAX};
  for (int v = y - 1; v <= y + 1; ++v) {
    for (int u = x - 1; u <= x + 1; ++u) {
      nearest.millimetres = std::min(nearest.millimetres, rgbd(u, v).millimetres);
    }
  }
  return nearest.Depth();
}

}  // namespace stillmap
