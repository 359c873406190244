#include "stillmap/people/colour_look.h"

#include <cmath>

namespace stillmap::people {
namespace {

constexpr int kBands = 6;
constexpr int kTints = 5;  // Along each of two axes.
constexpr int kShades = 7;
constexpr int kBins = kTints * kTints + kShades;
constexpr int kColumns = 16;
constexpr int kRows = 48;
// Added to each channel, so that the noise of dark pixels makes no tint.
constexpr float kDark = 12;
// Of the logarithms of the channels' ratios. Most clothes are dull, so dull tints get more bins.
constexpr float kTintScale = 0.35F;

// Shares a weight between the two bins next to a place from 0 to 1.
template <typename Add>
void Spread(float place, int bins, const Add& add) {
  const float index = std::clamp(place, 0.F, 1.F) * (bins - 1);
  const int low = std::min(static_cast<int>(index), bins - 2);
  add(low, low + 1 - index);
  add(low + 1, index - low);
}

Eigen::Array<float, kBins, 1> BinsOf(const Rgb& pixel) {
  const Eigen::Array3f colour = TintsAndShadeOf(pixel);
  const auto tint = [](float value) {
    return 0.5F + 0.5F * value / (kTintScale + std::abs(value));
  };
  Eigen::Array<float, kBins, 1> bins = Eigen::Array<float, kBins, 1>::Zero();
  Spread(tint(colour[0]), kTints, [&](int red, float red_share) {
    Spread(tint(colour[1]), kTints,
           [&](int blue, float share) { bins[red * kTints + blue] = red_share * share; });
  });
  Spread((colour[2] - std::log(kDark)) / std::log(1 + 255 / kDark), kShades,
         [&](int shade, float share) { bins[kTints * kTints + shade] = share; });
  return bins;
}

}  // namespace

Eigen::Array3f TintsAndShadeOf(const Rgb& pixel) {
  const Eigen::Array3f logs =
      (Eigen::Array3i(pixel[0], pixel[1], pixel[2]).cast<float>() + kDark).log();
  return {logs[0] - logs[1], logs[2] - (logs[0] + logs[1]) / 2, logs.mean()};
}

Look ColourLookOf(const ColourImage& image, const Detection& person) {
  constexpr float kMiddleSigma = 0.17F;
  Eigen::Array<float, kBins, kBands> counts = Eigen::Array<float, kBins, kBands>::Zero();
  for (int row = 0; row < kRows; ++row) {
    for (int column = 0; column < kColumns; ++column) {
      const Eigen::Array2f share((column + 0.5F) / kColumns, (row + 0.5F) / kRows);
      const Eigen::Array2i at =
          (person.box.min().array() + share * person.box.sizes().array()).cast<int>();
      if (!image.Contains(at.x(), at.y()) || !person.Covers(at.x(), at.y())) continue;
      const float aside = person.mask.empty() ? (share.x() - 0.5F) / kMiddleSigma : 0;
      const Eigen::Array<float, kBins, 1> bins =
          std::exp(-aside * aside / 2) * BinsOf(image(at.x(), at.y()));
      Spread(share.y(), kBands, [&](int band, float weight) { counts.col(band) += weight * bins; });
    }
  }
  counts.rowwise() /= counts.colwise().sum() + 1e-3F;
  return counts.sqrt().reshaped().matrix().normalized();
}

}  // namespace stillmap::people
