#pragma once

#include "stillmap/core/detection.h"
#include "stillmap/places/describing/feature_map.h"

namespace stillmap::places {

// An object in one image.
struct Thing {
  std::string class_name;
  Eigen::VectorXf look;
  std::vector<Eigen::Vector2f> spots;  // A few, spread over it.
};

struct Detected {
  Detections detections{};
  std::span<const std::string> class_names{};
};

// The first 16 that are no people, and are large and sure enough to be known again.
std::vector<Thing> ThingsOf(const Detected& detected, const ColourImage& image,
                            const FeatureMap& map);

}  // namespace stillmap::places
