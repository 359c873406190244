#include "stillmap/places/describing/impression.h"

#include "stillmap/imaging/corners.h"
#include "stillmap/imaging/image_kernels.h"

namespace stillmap::places {
namespace {

constexpr std::array kKeypointsByTile{250, 200, 100};
static_assert(kKeypointsByTile[0] + kKeypointsByTile[1] + kKeypointsByTile[2] ==
              Keypoints::kMaxCount);
// In squared grey levels per pixel. Low, for the night.
constexpr float kLeastStrength = 1;
constexpr int kMarginPixels = 6;
// Nearer to each other, two would have the same look.
constexpr int kApartPixels = 7;
// Four bits a value lose nothing that matching needs.
constexpr float kMaxLookValue = 7;
constexpr float kStepsPerDeviation = 2.5;

std::vector<Corner> CornersIn(const ColourImage& mosaic) {
  GreyImage grey;
  ConvertToGrey(mosaic, grey);
  std::vector<Corner> corners;
  FindCorners(CornerStrength().Compute(grey), kLeastStrength, kMarginPixels, corners);
  return corners;
}

std::vector<Eigen::Vector2f> StrongestIn(const Tile& tile, std::span<const Corner> corners,
                                         std::size_t count) {
  // Pixels that no corner may take.
  GreyImage is_taken(tile.width, tile.height);
  std::vector<Eigen::Vector2f> pixels;
  for (const Corner& corner : corners) {
    const int x = corner.x - tile.left;
    const int y = corner.y - tile.top;
    if (std::min({x, y, tile.width - 1 - x, tile.height - 1 - y}) < kMarginPixels) continue;
    if (is_taken(x, y) != 0) continue;
    pixels.emplace_back(corner.x + 0.5F, corner.y + 0.5F);
    if (pixels.size() == count) break;
    static_assert(kApartPixels - 1 <= kMarginPixels);
    for (int row = y - kApartPixels + 1; row < y + kApartPixels; ++row) {
      std::fill_n(&is_taken(x - kApartPixels + 1, row), 2 * kApartPixels - 1, 1);
    }
  }
  return pixels;
}

Keypoints KeypointsOf(const ColourImage& mosaic, const FeatureMap& map) {
  const std::vector<Corner> corners = CornersIn(mosaic);
  const float gain = kStepsPerDeviation * std::sqrt(static_cast<float>(map.cells.rows()));
  Keypoints found{{2, Keypoints::kMaxCount}, {map.cells.rows(), Keypoints::kMaxCount}};
  int count = 0;
  for (std::size_t level = 0; level < kTiles.size(); ++level) {
    for (const auto& pixel : StrongestIn(kTiles[level], corners, kKeypointsByTile[level])) {
      const Eigen::ArrayXf look = gain * map.At(pixel).normalized();
      found.spots.col(count) = kTiles[level].SpotOf(pixel);
      found.looks.col(count++) =
          look.rint().max(-kMaxLookValue).min(kMaxLookValue).cast<std::int8_t>();
    }
  }
  found.spots.conservativeResize(Eigen::NoChange, count);
  found.looks.conservativeResize(Eigen::NoChange, count);
  return found;
}

}  // namespace

Impression ImpressionOf(const ColourImage& image, const Backbone& backbone) {
  const ColourImage mosaic = MosaicOf(image);
  Impression impression{backbone.run(mosaic), {}};
  impression.keypoints = KeypointsOf(mosaic, impression.maps.front());
  return impression;
}

}  // namespace stillmap::places
