#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "stillmap/places/describing/feature_map.h"

namespace stillmap::places {

inline constexpr int kMaxChannels = 96;

struct BackboneId {
  std::string name;  // Of its file. Empty for the built-in one.
  std::uint64_t digest = 0;
};

// Turns a mosaic into feature maps. Keypoints are described by the first.
struct Backbone {
  BackboneId id;
  std::function<std::vector<FeatureMap>(const ColourImage& mosaic)> run;
};

// Histograms of gradients, which need no network.
Backbone BuiltInBackbone();

// An ONNX network that takes RGB from 0 to 1, or for no path the built-in one. Throws InputError.
Backbone LoadBackbone(const std::filesystem::path& model);

}  // namespace stillmap::places
