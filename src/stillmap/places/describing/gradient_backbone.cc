#include <numbers>

#include "stillmap/imaging/image_kernels.h"
#include "stillmap/places/describing/backbone.h"

namespace stillmap::places {
namespace {

// Graphs hold it, so a change to what is computed here needs a new one.
constexpr std::uint64_t kRecipe = 1;
constexpr int kCellPixels = 8;
constexpr int kCellsAcross = kMosaicSide / kCellPixels;
constexpr int kBins = 8;
constexpr int kCellsBetweenSamples = 2;

using Histogram = Eigen::Array<float, kBins, 1>;

// A gradient and its opposite are the same, since what is dark by day is often lit by night.
Image<Histogram> HistogramsOf(const GreyImage& grey) {
  const Histogram angles = Histogram::LinSpaced(0, kBins - 1) * (std::numbers::pi_v<float> / kBins);
  const Histogram cosines = angles.cos();
  const Histogram sines = angles.sin();
  Image<Histogram> cells(kCellsAcross, kCellsAcross, Histogram::Zero());
  for (int y = 1; y + 1 < kMosaicSide; ++y) {
    for (int x = 1; x + 1 < kMosaicSide; ++x) {
      const auto across = static_cast<float>(grey(x + 1, y) - grey(x - 1, y));
      const auto down = static_cast<float>(grey(x, y + 1) - grey(x, y - 1));
      // Only the two nearest directions come within one bin's angle.
      const float least = cosines[1] * std::sqrt(across * across + down * down);
      cells(x / kCellPixels, y / kCellPixels) +=
          ((across * cosines + down * sines).abs() - least).max(0);
    }
  }
  return cells;
}

const Histogram& NearestIn(const Image<Histogram>& cells, int x, int y) {
  return cells(std::clamp(x, 0, kCellsAcross - 1), std::clamp(y, 0, kCellsAcross - 1));
}

// The root keeps one strong edge from drowning the rest.
Image<Histogram> SmoothedRootsOf(const Image<Histogram>& cells) {
  Image<Histogram> roots(kCellsAcross, kCellsAcross, Histogram::Zero());
  for (int y = 0; y < kCellsAcross; ++y) {
    for (int x = 0; x < kCellsAcross; ++x) {
      const auto row = [&](int at) -> Histogram {
        return NearestIn(cells, x - 1, at) + 2 * NearestIn(cells, x, at) +
               NearestIn(cells, x + 1, at);
      };
      roots(x, y) = (row(y - 1) + 2 * row(y) + row(y + 1)).sqrt();
    }
  }
  return roots;
}

std::vector<FeatureMap> GradientMapOf(const ColourImage& mosaic) {
  GreyImage grey;
  ConvertToGrey(mosaic, grey);
  const Image<Histogram> roots = SmoothedRootsOf(HistogramsOf(grey));
  std::vector<FeatureMap> maps(1, {kCellsAcross, kCellsAcross});
  Eigen::MatrixXf& cells = maps[0].cells;
  cells.resize(9 * kBins, roots.size());
  for (int index = 0; index < roots.size(); ++index) {
    auto cell = cells.col(index).array();
    for (int sample = 0; sample < 9; ++sample) {
      cell.segment<kBins>(sample * kBins) =
          NearestIn(roots, index % kCellsAcross + kCellsBetweenSamples * (sample % 3 - 1),
                    index / kCellsAcross + kCellsBetweenSamples * (sample / 3 - 1));
    }
    cell -= cell.mean();
  }
  NormaliseColumns(cells);
  return maps;
}

}  // namespace

Backbone BuiltInBackbone() { return {{"", kRecipe}, GradientMapOf}; }

}  // namespace stillmap::places
