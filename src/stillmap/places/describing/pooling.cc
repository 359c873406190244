#include "stillmap/places/describing/pooling.h"

#include "stillmap/places/describing/products.h"

namespace stillmap::places {
namespace {

constexpr int kBands = 2;
constexpr int kGridSide = 4;
constexpr float kWeightOfGrid = 0.5;

// The sum of the cells that are nearest to each word, less that word for each.
Eigen::MatrixXf ResidualsOf(const Eigen::MatrixXf& cells, const Eigen::MatrixXf& words,
                            Eigen::VectorXf& counts) {
  Eigen::MatrixXf nearness = InnerProducts(words, cells);
  nearness.colwise() -= words.colwise().squaredNorm().transpose().eval() / 2;
  Eigen::MatrixXf sums = Eigen::MatrixXf::Zero(words.rows(), words.cols());
  counts.setZero(words.cols());
  for (Eigen::Index i = 0, word = 0; i < cells.cols(); ++i) {
    if (cells.col(i).isZero()) continue;
    nearness.col(i).maxCoeff(&word);
    sums.col(word) += cells.col(i);
    ++counts[word];
  }
  return sums - words * counts.asDiagonal();
}

Eigen::VectorXf VladOf(const FeatureMap& map, const Eigen::MatrixXf& words,
                       std::span<const Tile> tiles, int bands) {
  Eigen::MatrixXf residuals(words.rows(), bands * words.cols());
  Eigen::VectorXf counts;
  for (int band = 0; band < bands; ++band) {
    const Eigen::AlignedBox2f part(Eigen::Vector2f(0, static_cast<float>(band) / bands),
                                   Eigen::Vector2f(1, static_cast<float>(band + 1) / bands));
    std::vector<int> indices;
    for (const Tile& tile : tiles) {
      std::ranges::copy(map.CellsIn(tile, part), std::back_inserter(indices));
    }
    residuals.middleCols(band * words.cols(), words.cols()) =
        ResidualsOf(map.cells(Eigen::all, indices), words, counts);
  }
  NormaliseColumns(residuals);
  return residuals.reshaped().normalized();
}

Eigen::VectorXf GridOf(const FeatureMap& map) {
  Eigen::MatrixXf means(map.cells.rows(), kGridSide * kGridSide);
  for (int i = 0; i < means.cols(); ++i) {
    const Eigen::Array2f corner(i % kGridSide, i / kGridSide);
    means.col(i) = map.MeanIn(kTiles[0], {corner / kGridSide, (corner + 1) / kGridSide});
  }
  return means.reshaped().normalized();
}

}  // namespace

Eigen::MatrixXf Pooling::LearnWords(const Eigen::MatrixXf& cells) {
  constexpr int kIterations = 12;
  Eigen::MatrixXf words(cells.rows(), kWords);
  for (int i = 0; i < kWords; ++i) {
    words.col(i) = cells.col((2 * i + 1) * cells.cols() / (2 * kWords));
  }
  Eigen::VectorXf counts;
  for (int i = 0; i < kIterations; ++i) {
    const Eigen::MatrixXf residuals = ResidualsOf(cells, words, counts);
    words += residuals * counts.cwiseMax(1).cwiseInverse().asDiagonal();
  }
  return words;
}

Eigen::VectorXf Pooling::Pool(std::span<const FeatureMap> maps) const {
  if (!has_levels) return VladOf(maps[0], words, std::span(kTiles).first(1), 1);
  Eigen::VectorXf pooled = VladOf(maps[0], words, kTiles, kBands);
  for (const FeatureMap& map : maps) {
    const Eigen::VectorXf grid = GridOf(map);
    pooled.conservativeResize(pooled.size() + grid.size());
    pooled.tail(grid.size()) = kWeightOfGrid / std::sqrt(static_cast<float>(maps.size())) * grid;
  }
  return pooled.normalized();
}

}  // namespace stillmap::places
