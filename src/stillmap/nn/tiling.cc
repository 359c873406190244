#include "stillmap/nn/tiling.h"

#include <algorithm>
#include <span>
#include <utility>

namespace stillmap {
namespace {

// Less is fitted whole.
constexpr float kLeastRatioToTile = 1.5F;
// Shares of a tile's side.
constexpr float kTileOverlapShare = 0.3F;
constexpr float kSeamShare = 0.025F;
// What is smaller was whole in some tile of the level before, which saw it more sharply.
constexpr float kLeastCoarseShare = kTileOverlapShare / 2 - kSeamShare;

// In the whole image's pixels.
struct Find {
  Detection detection;
  Eigen::AlignedBox2f tile;
};

float LengthOf(const Detection& one) { return one.box.sizes().maxCoeff(); }

float CommonAreaOf(const Detection& a, const Detection& b) {
  const Eigen::AlignedBox2f common = a.box.intersection(b.box);
  return common.isEmpty() ? 0 : common.volume();
}

ColourImage Halved(const ColourImage& image) {
  ColourImage half((image.width() + 1) / 2, (image.height() + 1) / 2);
  for (int y = 0; y < half.height(); ++y) {
    const Rgb* const upper = image.row(2 * y);
    const Rgb* const lower = image.row(std::min(2 * y + 1, image.height() - 1));
    for (int x = 0; x < half.width(); ++x) {
      const int left = 2 * x;
      const int right = std::min(left + 1, image.width() - 1);
      for (int c = 0; c < 3; ++c) {
        half(x, y)[c] = static_cast<std::uint8_t>(
            (upper[left][c] + upper[right][c] + lower[left][c] + lower[right][c] + 2) / 4);
      }
    }
  }
  return half;
}

std::vector<int> TileStarts(int length, int tile) {
  const auto steps =
      static_cast<int>(std::ceil((length - tile) / ((1 - kTileOverlapShare) * tile)));
  std::vector<int> starts = {0};
  for (int step = 1; step <= steps; ++step) starts.push_back((length - tile) * step / steps);
  return starts;
}

// In pixels of the level.
std::vector<Eigen::AlignedBox2i> TilesOf(const ColourImage& level, const Eigen::Array2i& most) {
  const Eigen::Vector2i size = most.min(Eigen::Array2i(level.width(), level.height()));
  std::vector<Eigen::AlignedBox2i> tiles;
  for (const int top : TileStarts(level.height(), size.y())) {
    for (const int left : TileStarts(level.width(), size.x())) {
      tiles.emplace_back(Eigen::Vector2i(left, top), Eigen::Vector2i(left, top) + size);
    }
  }
  return tiles;
}

// From a tile of a shrunken image into the whole one.
Detection Placed(Detection found, const Eigen::Array2i& corner, int scale,
                 const ColourImage& whole) {
  const Eigen::AlignedBox2f image(Eigen::Vector2f::Zero(),
                                  Eigen::Vector2f(whole.width(), whole.height()));
  found.box.translate(corner.cast<float>().matrix());
  found.box = image.intersection({scale * found.box.min(), scale * found.box.max()});
  found.corner = scale * (found.corner.array() + corner);
  const GreyImage small =
      std::exchange(found.mask, {scale * found.mask.width(), scale * found.mask.height()});
  for (int y = 0; y < found.mask.height(); ++y) {
    for (int x = 0; x < found.mask.width(); ++x) found.mask(x, y) = small(x / scale, y / scale);
  }
  return found;
}

// Without what a seam cuts.
Detections FoundInTile(Segmenter& segmenter, const ColourImage& level, const Eigen::Array2i& corner,
                       const Eigen::Array2i& size) {
  ColourImage tile(size.x(), size.y());
  for (int y = 0; y < size.y(); ++y) {
    std::copy_n(&level(corner.x(), corner.y() + y), size.x(), tile.row(y));
  }
  const Eigen::Array2i room = Eigen::Array2i(level.width(), level.height()) - corner - size;
  const Eigen::Array2f seam = kSeamShare * size.cast<float>();
  Detections found = segmenter.Segment(tile);
  std::erase_if(found, [&](const Detection& one) {
    return (corner > 0 && one.box.min().array() < seam).any() ||
           (room > 0 && one.box.max().array() > size.cast<float>() - seam).any();
  });
  return found;
}

// A tile that shows only the head of something large takes that for a thing of its own.
bool IsPartOf(const Find& part, const Find& whole) {
  constexpr float kLeastScoreRatio = 0.7F;
  constexpr float kLeastLengthRatio = 0.2F;
  constexpr float kLeastShareInside = 0.7F;
  const Detection& small = part.detection;
  const Detection& large = whole.detection;
  return whole.tile.volume() > part.tile.volume() && small.class_id == large.class_id &&
         large.score > kLeastScoreRatio * small.score && !part.tile.contains(large.box) &&
         LengthOf(small) > kLeastLengthRatio * LengthOf(large) &&
         CommonAreaOf(small, large) > kLeastShareInside * small.box.volume();
}

Detections WithoutParts(const std::vector<Find>& finds) {
  Detections kept;
  for (const Find& one : finds) {
    const auto holds = [&](const Find& other) { return IsPartOf(one, other); };
    if (std::ranges::none_of(finds, holds)) kept.push_back(one.detection);
  }
  return kept;
}

Detections WithoutRepeats(Detections all) {
  constexpr float kMaxOverlap = 0.5F;
  std::ranges::stable_sort(all, std::greater(), &Detection::score);
  Detections kept;
  for (Detection& one : all) {
    const auto repeats = [&](const Detection& other) {
      const float common = CommonAreaOf(one, other);
      return one.class_id == other.class_id &&
             common > kMaxOverlap * (one.box.volume() + other.box.volume() - common);
    };
    if (std::ranges::none_of(kept, repeats)) kept.push_back(std::move(one));
  }
  return kept;
}

// The network enlarges a smaller tile, and so tells tiny things apart and from stones.
bool DeservesCloserLook(const Eigen::AlignedBox2i& tile, std::span<const Find> finds) {
  constexpr float kLeastScore = 0.3F;
  constexpr float kTinyPixels = 32;
  return std::ranges::any_of(finds, [&](const Find& find) {
    const Detection& one = find.detection;
    return one.score >= kLeastScore && LengthOf(one) < kTinyPixels &&
           tile.cast<float>().contains(one.box);
  });
}

}  // namespace

Detections SegmentInTiles(Segmenter& segmenter, const Eigen::Array2i& tile_size,
                          const ColourImage& image) {
  const auto fits = [&](const ColourImage& level) {
    return (Eigen::Array2f(level.width(), level.height()) <=
            kLeastRatioToTile * tile_size.cast<float>())
        .all();
  };
  if (fits(image)) return segmenter.Segment(image);

  std::vector<Find> finds;
  const auto search = [&](const ColourImage& level, int scale, const Eigen::AlignedBox2i& tile) {
    const Eigen::AlignedBox2i seen(scale * tile.min(), scale * tile.max());
    for (Detection& one : FoundInTile(segmenter, level, tile.min(), tile.sizes())) {
      if (scale > 1 && LengthOf(one) < kLeastCoarseShare * tile_size.minCoeff()) continue;
      finds.push_back({Placed(std::move(one), tile.min(), scale, image), seen.cast<float>()});
    }
  };
  for (const Eigen::AlignedBox2i& tile : TilesOf(image, tile_size)) search(image, 1, tile);
  const std::size_t at_first_look = finds.size();
  for (const Eigen::AlignedBox2i& tile : TilesOf(image, tile_size / 2)) {
    if (DeservesCloserLook(tile, std::span(finds).first(at_first_look))) search(image, 1, tile);
  }
  int scale = 2;
  ColourImage level = Halved(image);
  for (; !fits(level); scale *= 2, level = Halved(level)) {
    for (const Eigen::AlignedBox2i& tile : TilesOf(level, tile_size)) search(level, scale, tile);
  }
  search(level, scale, {Eigen::Vector2i::Zero(), Eigen::Vector2i(level.width(), level.height())});
  return WithoutRepeats(WithoutParts(finds));
}

}  // namespace stillmap
