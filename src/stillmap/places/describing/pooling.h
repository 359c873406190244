#pragma once

#include "stillmap/places/describing/feature_map.h"
#include "stillmap/places/describing/impression.h"

namespace stillmap::places {

// Principal components, half whitened, which shorten a pooled vector to a descriptor.
struct Projection {
  static constexpr int kMaxValues = 128;

  // To the columns of a graph's own views, so that what all of them share counts for nothing.
  // There must be one. It has fewer values than there are columns.
  static Projection Fit(const Eigen::MatrixXf& pooled);

  // Of length 1 or 0.
  Eigen::VectorXf Apply(const Eigen::VectorXf& pooled) const;

  Eigen::VectorXf mean{};
  ByteMatrix axes{};  // A column for each value, times its gain.
  Eigen::VectorXf gains{};
};

// Turns an image's feature maps into one long vector.
struct Pooling {
  static constexpr int kWords = 32;

  // From columns of the first map of some images. There must be one.
  static Eigen::MatrixXf LearnWords(const Eigen::MatrixXf& cells);

  // VLAD (Jegou et al., 2010) of the first map, over all tiles and in two bands of rows; and the
  // means of every map in a grid of 4x4. Its length is 1 or 0.
  Eigen::VectorXf Pool(std::span<const FeatureMap> maps) const;

  Eigen::MatrixXf words{};
  // Else only VLAD of the first tile, in one band. It is for benchmarks, and is not stored.
  bool has_levels = true;
};

}  // namespace stillmap::places
