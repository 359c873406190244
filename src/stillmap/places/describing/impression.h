#pragma once

#include "stillmap/places/describing/backbone.h"

namespace stillmap::places {

using ByteMatrix = Eigen::Matrix<std::int8_t, Eigen::Dynamic, Eigen::Dynamic>;

// A column for each.
struct Keypoints {
  static constexpr int kMaxCount = 550;

  Eigen::Matrix2Xf spots{};
  ByteMatrix looks{};

  int count() const { return static_cast<int>(spots.cols()); }
};

// What a backbone makes of one image, whatever the graph.
struct Impression {
  std::vector<FeatureMap> maps;
  Keypoints keypoints;
};

Impression ImpressionOf(const ColourImage& image, const Backbone& backbone);

}  // namespace stillmap::places
