#include "stillmap/imaging/grid.h"

#include <cmath>

namespace stillmap {
namespace {

constexpr double kWantedCells = 80 * 60;
// Flow is measured two levels below the grid.
constexpr int kMinLevel = 2;

int LevelFor(const Camera& camera) {
  const double cell_side = std::sqrt(camera.width() * camera.height() / kWantedCells);
  return std::max(kMinLevel, static_cast<int>(std::lround(std::log2(cell_side))));
}

}  // namespace

Grid::Grid(const Camera& camera, const DepthNoise& noise) : Grid(camera, noise, LevelFor(camera)) {
  finer_ = std::make_shared<Grid>(Grid(camera, noise, level_ - 1));
}

Grid::Grid(const Camera& camera, const DepthNoise& noise, int level)
    : camera_(camera), noise_(noise), level_(level) {
  rays_.Resize(camera.width() >> level_, camera.height() >> level_);
  for (int y = 0; y < height(); ++y) {
    for (int x = 0; x < width(); ++x) rays_(x, y) = camera.RayOf(PixelOf(x, y));
  }
}

}  // namespace stillmap
