#include "stillmap/imaging/view.h"

#include <algorithm>
#include <array>
#include <limits>
#include <utility>

#include "stillmap/imaging/image_kernels.h"

namespace stillmap {
namespace {

constexpr int kLevelsAboveGrid = 2;

void FindDepthExtremes(Image<Surface>& surfaces) {
  constexpr float kNone = std::numeric_limits<float>::max();
  const int width = surfaces.width();
  for (int y = 0; y < surfaces.height(); ++y) {
    const std::array rows = {surfaces.row(std::max(y - 1, 0)), surfaces.row(y),
                             surfaces.row(std::min(y + 1, surfaces.height() - 1))};
    // The extremes of the last three columns, rotating.
    std::array nearest = {kNone, kNone, kNone};
    std::array<float, 3> farthest{};
    for (int x = 0; x <= width; ++x) {
      nearest = {nearest[1], nearest[2], kNone};
      farthest = {farthest[1], farthest[2], 0};
      for (const Surface* row : rows) {
        const float depth = row[std::min(x, width - 1)].depth;
        nearest[2] = std::min(nearest[2], depth > 0 ? depth : kNone);
        farthest[2] = std::max(farthest[2], depth);
      }
      if (x == 0) continue;
      Surface& surface = surfaces(x - 1, y);
      surface.farthest = std::max({farthest[0], farthest[1], farthest[2]});
      surface.nearest = std::min({nearest[0], nearest[1], nearest[2], surface.farthest});
    }
  }
}

}  // namespace

// Up to four by four samples stand for the square.
Rgb MeanColour(const ColourImage& colour, int left, int top, int side) {
  const int step = std::max(side / 4, 1);
  const int wrap = side - 1;
  // Red and blue are summed side by side in one word.
  std::uint32_t red_and_blue = 0x8'0008;
  std::uint32_t green = 8;
  for (int row = 0; row < 4; ++row) {
    const Rgb* pixels = &colour(left + step / 2, top + step / 2 + (row * step & wrap));
    for (int column = 0; column < 4; ++column) {
      const Rgb& pixel = pixels[column * step & wrap];
      red_and_blue += pixel[0] | pixel[2] << 16;
      green += pixel[1];
    }
  }
  const auto mean = [](std::uint32_t sum) { return static_cast<std::uint8_t>(sum / 16); };
  return {mean(red_and_blue), mean(green), mean(red_and_blue >> 16)};
}

void BuildPyramid(const Grid& grid, GreyImage finest, Pyramid& pyramid) {
  pyramid.assign(grid.level() + kLevelsAboveGrid + 1, {});
  pyramid[grid.finest_level()] = std::move(finest);
  for (std::size_t level = grid.finest_level() + 1; level < pyramid.size(); ++level) {
    Halve(pyramid[level - 1], pyramid[level]);
  }
}

void BeginView(const Grid& grid, const Frame& frame, View& view) {
  view.time = frame.time;
  BuildPyramid(frame.colour, grid.level() + kLevelsAboveGrid + 1, view.pyramid);
}

[[gnu::flatten]] void SampleSurfaces(const Grid& grid, const ColourImage& colour,
                                     const DepthSampler& depth, View& view) {
  view.surfaces.Assign(grid.width(), grid.height(), {});
  depth.ReadCells(grid, [&](int cell, float metres) { view.surfaces[cell].depth = metres; });
  CompleteSurfaces(grid, colour, view.surfaces);
}

Eigen::Vector2d SlopeAt(const Grid& grid, const Image<Surface>& surfaces,
                        const Eigen::Vector2d& pixel) {
  constexpr int kReach = 4;
  const int cell = grid.CellOf(pixel);
  const int middle =
      std::clamp(cell / grid.width(), kReach, grid.height() - 1 - kReach) * grid.width() +
      std::clamp(cell % grid.width(), kReach, grid.width() - 1 - kReach);
  Eigen::Vector2d slope;
  for (const int axis : {0, 1}) {
    const int stride = kReach * (axis == 0 ? 1 : grid.width());
    const Eigen::Array3d depths(surfaces[middle - stride].depth, surfaces[middle].depth,
                                surfaces[middle + stride].depth);
    if (depths.minCoeff() == 0) return {0, 0};
    const Eigen::Array3d inverse = depths.inverse();
    const double rise = inverse[2] - inverse[0];
    const bool is_even = std::abs(inverse[0] + inverse[2] - 2 * inverse[1]) < 0.6 * std::abs(rise);
    slope[axis] =
        is_even ? rise / (grid.RayOf(middle + stride)[axis] - grid.RayOf(middle - stride)[axis])
                : 0;
  }
  return slope;
}

[[gnu::flatten]] void CompleteSurfaces(const Grid& grid, const ColourImage& colour,
                                       Image<Surface>& surfaces) {
  const int side = 1 << grid.level();
  for (int y = 0; y < grid.height(); ++y) {
    for (int x = 0; x < grid.width(); ++x) {
      surfaces(x, y).colour = MeanColour(colour, x * side, y * side, side);
    }
  }
  FindDepthExtremes(surfaces);
}

long ContrastOf(const GreyImage& image) {
  long sum = 0;
  for (int i = 1; i < image.size(); ++i) sum += std::abs(image[i] - image[i - 1]);
  return sum;
}

}  // namespace stillmap
