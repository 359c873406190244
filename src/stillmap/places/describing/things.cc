#include "stillmap/places/describing/things.h"

#include "stillmap/core/class_uses.h"

namespace stillmap::places {

std::vector<Thing> ThingsOf(const Detected& detected, const ColourImage& image,
                            const FeatureMap& map) {
  constexpr std::size_t kMaxThings = 16;
  constexpr float kLeastScore = 0.4F;
  constexpr float kLeastShareOfImage = 0.002F;
  constexpr int kSpotsAcross = 6;
  const Eigen::Array2f size(image.width(), image.height());
  std::vector<Thing> things;
  for (const Detection& one : detected.detections) {
    const std::string& name = detected.class_names[one.class_id];
    const Eigen::AlignedBox2f part((one.box.min().array() / size).max(0),
                                   (one.box.max().array() / size).min(1));
    if (one.score < kLeastScore || part.isEmpty() || part.volume() < kLeastShareOfImage ||
        IsSameName(name, "person") || !IsPrintableName(name)) {
      continue;
    }
    Thing& thing = things.emplace_back(Thing{name, map.MeanIn(kTiles[0], part), {}});
    for (int i = 0; i < kSpotsAcross * kSpotsAcross; ++i) {
      const Eigen::Array2f share =
          (Eigen::Array2f(i % kSpotsAcross, i / kSpotsAcross) + 0.5F) / kSpotsAcross;
      const Eigen::Array2f spot = part.min().array() + share * part.sizes().array();
      const Eigen::Array2i pixel = (spot * size).cast<int>();
      if (one.Covers(pixel.x(), pixel.y())) thing.spots.emplace_back(spot);
    }
    if (things.size() == kMaxThings) break;
  }
  return things;
}

}  // namespace stillmap::places
