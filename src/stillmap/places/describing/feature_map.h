#pragma once

#include "stillmap/places/describing/mosaic.h"

namespace stillmap::places {

// A grid of descriptors over the mosaic. Places are in the mosaic's pixels, along their borders.
struct FeatureMap {
  int width = 0;
  int height = 0;
  Eigen::MatrixXf cells{};  // A column for each, row after row, of length 1 or 0.

  // Bilinear.
  Eigen::VectorXf At(const Eigen::Vector2f& pixel) const;
  // The indices of the cells whose middles lie in a part of a tile, given by spots.
  std::vector<int> CellsIn(const Tile& tile, const Eigen::AlignedBox2f& part) const;
  // Their mean, of length 1 or 0. A part that holds no cell has the value at its middle.
  Eigen::VectorXf MeanIn(const Tile& tile, const Eigen::AlignedBox2f& part) const;
};

// Columns that are zero or not finite become zero.
void NormaliseColumns(Eigen::MatrixXf& columns);

}  // namespace stillmap::places
