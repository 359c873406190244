#include "stillmap/visual/recognition/features.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

#include "stillmap/imaging/corners.h"

namespace stillmap {
namespace {

constexpr int kSpots = 112;
constexpr int kBits = 256;
// In pixels of the corner's level. The largest is twice this.
constexpr float kMinPatternRadius = 7.5F;
constexpr float kMinFeatureStrength = 0.5F;
// For each level from the finest: how many features a tile of ten by ten cells may have.
constexpr std::array kTileQuotas = {8, 4, 1};
constexpr int kTileCells = 10;

// Spots lie evenly in the unit disc, like a sunflower's seeds.
struct Pattern {
  std::array<Eigen::Vector2f, kSpots> spots;
  std::array<std::array<int, 2>, kBits> pairs{};

  Pattern() {
    const float golden_angle = std::numbers::pi_v<float> * (3 - std::sqrt(5.0F));
    for (int i = 0; i < kSpots; ++i) {
      spots[i] = std::pow((i + 0.5F) / kSpots, 0.6F) *
                 Eigen::Vector2f(std::cos(i * golden_angle), std::sin(i * golden_angle));
    }
    std::minstd_rand random;
    for (int bit = 0; bit < kBits;) {
      const int a = static_cast<int>(random() % kSpots);
      const int b = static_cast<int>(random() % kSpots);
      const Eigen::Vector2f offset = spots[a] - spots[b];
      // Near spots differ by noise. Those far apart along the corner's direction always differ in
      // the same way.
      if (offset.norm() > 0.3F && offset.norm() < 1.3F && std::abs(offset.x()) < 0.5F) {
        pairs[bit++] = {a, b};
      }
    }
  }
};

// A corner on an outline belongs to the nearer surface. 0 if anything there may be moving.
float StillDepthAt(const RgbdImage& rgbd, int x, int y, const DepthNoise& noise) {
  const float nearest = NearestAround(rgbd, x, y);
  if (nearest == 0) return 0;
  for (int i = 0; i < 9; ++i) {
    if (!rgbd(x + i % 3 - 1, y + i / 3 - 1).IsStill()) return 0;
  }
  const float own = rgbd(x, y).Depth();
  return own - nearest < noise.Tolerance(own) ? own : nearest;
}

}  // namespace

std::vector<Feature> FeatureExtractor::Extract(const Pyramid& pyramid, const RgbdImage& rgbd) {
  const int base = grid_.patch_level();
  Integrate(pyramid[base]);
  std::vector<Feature> features;
  std::vector<Corner> corners;
  for (int level = base; level <= grid_.level(); ++level) {
    FindCorners(strength_.Compute(pyramid[level]), kMinFeatureStrength, kCornerBorder + 1, corners);
    Image<int> taken(grid_.width() / kTileCells + 1, grid_.height() / kTileCells + 1);
    for (const Corner& corner : corners) {
      const Eigen::Vector2d pixel = FromLevel(Eigen::Vector2d(corner.x, corner.y), level);
      const Eigen::Vector2i at = pixel.cast<int>() / (1 << grid_.finer().level());
      int& count = taken(at.x() / (2 * kTileCells), at.y() / (2 * kTileCells));
      if (count == kTileQuotas[level - base]) continue;
      const float depth = StillDepthAt(rgbd, at.x(), at.y(), grid_.noise());
      if (depth == 0) continue;
      ++count;
      int exponent = 0;
      const double pixels_per_metre = grid_.camera().intrinsics().fx / depth;
      const double size = grid_.noise().IsMeasured()
                              ? 2 * std::frexp(pixels_per_metre / kMinPatternRadius, &exponent)
                              : std::numbers::sqrt2;
      const double radius = size * kMinPatternRadius * LevelScale(level - base);
      features.push_back({Describe(ToLevel(pixel, base).cast<float>(), static_cast<float>(radius)),
                          depth * grid_.camera().RayOf(pixel).homogeneous().cast<float>()});
    }
  }
  return features;
}

void FeatureExtractor::Integrate(const GreyImage& image) {
  integral_.Assign(image.width() + 1, image.height() + 1, 0);
  for (int y = 0; y < image.height(); ++y) {
    std::uint32_t row_sum = 0;
    for (int x = 0; x < image.width(); ++x) {
      row_sum += image(x, y);
      integral_(x + 1, y + 1) = integral_(x + 1, y) + row_sum;
    }
  }
}

// A square that would leave the image is pushed back inside.
float FeatureExtractor::MeanAround(const Eigen::Vector2f& centre, float radius) const {
  const int side = std::max(static_cast<int>(std::lrint(2 * radius)), 2);
  const auto first = [&](float middle, int size) {
    return std::clamp(static_cast<int>(middle + 1 - 0.5F * side), 0, size - 1 - side);
  };
  const int left = first(centre.x(), integral_.width());
  const int top = first(centre.y(), integral_.height());
  const std::uint32_t sum = integral_(left + side, top + side) - integral_(left, top + side) -
                            integral_(left + side, top) + integral_(left, top);
  return static_cast<float>(sum) / static_cast<float>(side * side);
}

[[gnu::flatten]] Descriptor FeatureExtractor::Describe(const Eigen::Vector2f& centre,
                                                       float radius) const {
  static const Pattern pattern;
  const float blur = radius / 7;
  const float mean =
      MeanAround(centre, std::min(radius, 0.4F * std::min(integral_.width(), integral_.height())));
  Eigen::Vector2f direction(1e-6F, 0);
  for (const Eigen::Vector2f& spot : pattern.spots) {
    direction += spot * (MeanAround(centre + radius * spot, blur) - mean);
  }
  const Eigen::Vector2f along = radius * direction.normalized();
  const Eigen::Vector2f across(-along.y(), along.x());
  std::array<float, kSpots> greys{};
  for (int i = 0; i < kSpots; ++i) {
    greys[i] =
        MeanAround(centre + pattern.spots[i].x() * along + pattern.spots[i].y() * across, blur);
  }
  Descriptor descriptor{};
  for (int bit = 0; bit < kBits; ++bit) {
    const auto [a, b] = pattern.pairs[bit];
    descriptor[bit / 64] |= static_cast<std::uint64_t>(greys[a] < greys[b]) << (bit % 64);
  }
  return descriptor;
}

}  // namespace stillmap
