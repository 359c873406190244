#include "stillmap/places/describing/mosaic.h"

namespace stillmap::places {
namespace {

// What one new pixel takes of the old ones along an axis.
struct Footprint {
  int first;
  Eigen::ArrayXf weights;
};

std::vector<Footprint> FootprintsOf(int from, int to) {
  const float step = static_cast<float>(from) / to;
  const float radius = std::max(step, 1.F);
  std::vector<Footprint> footprints;
  for (int i = 0; i < to; ++i) {
    const float middle = (i + 0.5F) * step - 0.5F;
    const int first = std::max(static_cast<int>(std::floor(middle - radius)) + 1, 0);
    const int last = std::min(static_cast<int>(std::ceil(middle + radius)) - 1, from - 1);
    const Eigen::ArrayXf weights =
        radius - (Eigen::ArrayXf::LinSpaced(last - first + 1, first, last) - middle).abs();
    footprints.push_back({first, weights / weights.sum()});
  }
  return footprints;
}

}  // namespace

ColourImage Resized(const ColourImage& image, int width, int height) {
  const std::vector<Footprint> columns = FootprintsOf(image.width(), width);
  const std::vector<Footprint> rows = FootprintsOf(image.height(), height);
  ColourImage resized(width, height);
  const int values = 3 * image.width();
  // One more, so that a pixel is read as four values.
  std::vector<float> line(values + 1);
  for (int y = 0; y < height; ++y) {
    std::ranges::fill(line, 0);
    for (int row = rows[y].first; const float weight : rows[y].weights) {
      const auto* const bytes = reinterpret_cast<const std::uint8_t*>(image.row(row++));
      float* const sums = line.data();
      for (int i = 0; i < values; ++i) sums[i] += weight * bytes[i];
    }
    for (int x = 0; x < width; ++x) {
      Eigen::Array4f sum = Eigen::Array4f::Constant(0.5F);
      for (int column = columns[x].first; const float weight : columns[x].weights) {
        sum += weight * Eigen::Array4f::Map(&line[3 * column++]);
      }
      const Eigen::Array4i whole = sum.cast<int>();
      for (int channel = 0; channel < 3; ++channel) resized(x, y)[channel] = whole[channel];
    }
  }
  return resized;
}

ColourImage MosaicOf(const ColourImage& image) {
  ColourImage mosaic(kMosaicSide, kMosaicSide, {128, 128, 128});
  ColourImage level;
  for (const Tile& tile : kTiles) {
    level = Resized(level.empty() ? image : level, tile.width, tile.height);
    for (int y = 0; y < tile.height; ++y) {
      std::copy_n(level.row(y), tile.width, &mosaic(tile.left, tile.top + y));
    }
  }
  return mosaic;
}

}  // namespace stillmap::places
