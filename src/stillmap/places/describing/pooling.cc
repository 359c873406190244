#include "stillmap/places/describing/pooling.h"

#include <Eigen/Eigenvalues>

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

Projection Projection::Fit(const Eigen::MatrixXf& pooled) {
  constexpr Eigen::Index kMaxSamples = 400;
  constexpr float kLeastVariance = 1e-4F;
  const Eigen::Index count = std::min(pooled.cols(), kMaxSamples);
  Eigen::MatrixXf samples(pooled.rows(), count);
  for (int i = 0; i < count; ++i) samples.col(i) = pooled.col(i * pooled.cols() / count);
  Projection fitted{samples.rowwise().mean()};
  samples.colwise() -= fitted.mean;

  // There are far fewer samples than values, so their Gram matrix is the small one.
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXf> gram(InnerProducts(samples, samples));
  const Eigen::Index values =
      std::min<Eigen::Index>((gram.eigenvalues().array() > kLeastVariance).count(), kMaxValues);
  const Eigen::MatrixXf axes =
      InnerProducts(samples.transpose(), gram.eigenvectors().rightCols(values));
  fitted.axes.resize(axes.rows(), values);
  fitted.gains.resize(values);
  for (int i = 0; i < values; ++i) {
    const float step = axes.col(i).cwiseAbs().maxCoeff() / INT8_MAX;
    fitted.axes.col(i) = (axes.col(i) / step).array().rint().cast<std::int8_t>();
    // An axis is as long as the root of its eigenvalue.
    fitted.gains[i] = step * std::pow(gram.eigenvalues().tail(values)[i], -0.75F);
  }
  return fitted;
}

Eigen::VectorXf Projection::Apply(const Eigen::VectorXf& pooled) const {
  const Eigen::VectorXf centred = pooled - mean;
  Eigen::VectorXf values(gains.size());
  Eigen::VectorXf axis;
  for (int i = 0; i < values.size(); ++i) {
    axis = axes.col(i).cast<float>();
    values[i] = gains[i] * axis.dot(centred);
  }
  return values.normalized();
}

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
