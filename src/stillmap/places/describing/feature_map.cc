#include "stillmap/places/describing/feature_map.h"

#include "stillmap/nn/letterbox.h"

namespace stillmap::places {

Eigen::VectorXf FeatureMap::At(const Eigen::Vector2f& pixel) const {
  const Tap column(pixel.x() * width / kMosaicSide, width);
  const Tap row(pixel.y() * height / kMosaicSide, height);
  const auto along = [&](int y) {
    return (1 - column.share) * cells.col(y * width + column.low) +
           column.share * cells.col(y * width + column.high);
  };
  return (1 - row.share) * along(row.low) + row.share * along(row.high);
}

std::vector<int> FeatureMap::CellsIn(const Tile& tile, const Eigen::AlignedBox2f& part) const {
  const Eigen::Array2i size(width, height);
  const auto first_from = [&](const Eigen::Vector2f& spot) -> Eigen::Array2i {
    const Eigen::Array2f border = tile.PixelOf(spot).array() * size.cast<float>() / kMosaicSide;
    return (border - 0.5F).ceil().cast<int>().max(0).min(size);
  };
  const Eigen::Array2i begin = first_from(part.min());
  const Eigen::Array2i end = first_from(part.max());
  std::vector<int> indices;
  for (int y = begin.y(); y < end.y(); ++y) {
    for (int x = begin.x(); x < end.x(); ++x) indices.push_back(y * width + x);
  }
  return indices;
}

Eigen::VectorXf FeatureMap::MeanIn(const Tile& tile, const Eigen::AlignedBox2f& part) const {
  const std::vector<int> indices = CellsIn(tile, part);
  if (indices.empty()) return At(tile.PixelOf(part.center())).normalized();
  Eigen::VectorXf sum = Eigen::VectorXf::Zero(cells.rows());
  for (const int index : indices) sum += cells.col(index);
  return sum.normalized();
}

void NormaliseColumns(Eigen::MatrixXf& columns) {
  constexpr float kLeastLength = 1e-5F;
  for (auto column : columns.colwise()) {
    if (const float length = column.norm(); length > kLeastLength && std::isfinite(length)) {
      column *= 1 / length;
    } else {
      column.setZero();
    }
  }
}

}  // namespace stillmap::places
