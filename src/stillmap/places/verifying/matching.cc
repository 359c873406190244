#include "stillmap/places/verifying/matching.h"

#include "stillmap/places/describing/products.h"

namespace stillmap::places {

Eigen::MatrixXf UnitLooksOf(const Keypoints& keypoints) {
  Eigen::MatrixXf looks = keypoints.looks.cast<float>();
  NormaliseColumns(looks);
  return looks;
}

std::vector<KeypointPair> PairsOf(const Keypoints& query, const Eigen::MatrixXf& unit_looks,
                                  const Keypoints& stored) {
  if (query.count() == 0 || stored.count() == 0) return {};
  const Eigen::MatrixXf likeness = InnerProducts(unit_looks, UnitLooksOf(stored));
  Eigen::VectorXf best_of_query = likeness.col(0);
  for (const auto& column : likeness.colwise()) best_of_query = best_of_query.cwiseMax(column);
  std::vector<KeypointPair> pairs;
  for (int i = 0; i < stored.count(); ++i) {
    const std::span<const float> column(likeness.col(i).data(), query.count());
    const float best = likeness.col(i).maxCoeff();
    const auto other = std::ranges::find(column, best) - column.begin();
    if (best <= 0 || best < best_of_query[other]) continue;
    pairs.push_back({i, query.spots.col(other), stored.spots.col(i) - query.spots.col(other)});
    best_of_query[other] = INFINITY;  // A pattern that repeats exactly pairs up once.
  }
  return pairs;
}

int CountAgreeing(std::span<const KeypointPair> pairs) {
  // Wider across, since a second pass is often a step aside.
  const Eigen::Array2f tolerance(0.1F, 0.025F);
  std::ptrdiff_t most = 0;
  for (const KeypointPair& pivot : pairs) {
    most = std::max(most, std::ranges::count_if(pairs, [&](const KeypointPair& pair) {
                      return ((pair.shift - pivot.shift).array().abs() < tolerance).all();
                    }));
  }
  return static_cast<int>(most);
}

std::vector<KeypointPair> LocallySupported(std::span<const KeypointPair> pairs) {
  constexpr float kNear = 0.15F;
  constexpr float kAlike = 0.06F;
  constexpr int kFewestOthers = 2;
  std::vector<KeypointPair> supported;
  for (const KeypointPair& pair : pairs) {
    const auto supports = [&](const KeypointPair& other) {
      return (other.spot - pair.spot).squaredNorm() < kNear * kNear &&
             (other.shift - pair.shift).squaredNorm() < kAlike * kAlike;
    };
    if (std::ranges::count_if(pairs, supports) > kFewestOthers) supported.push_back(pair);
  }
  return supported;
}

}  // namespace stillmap::places
