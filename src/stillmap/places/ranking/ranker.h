#pragma once

#include <memory>

#include "stillmap/places/describing/things.h"
#include "stillmap/places/graph/graph.h"

namespace stillmap::places {

// How one image compares with a graph. Nothing in it depends on what a backbone's values mean, so
// one ranker serves all backbones and worlds.
struct QueryEvidence {
  // By view.
  Eigen::VectorXf similarity{};
  Eigen::VectorXf standing{};  // In deviations above the mean similarity.
  // By object: of the most alike thing of its class in the image, or 0 if there is none.
  Eigen::VectorXf likeness{};
};

QueryEvidence EvidenceOf(const Impression& impression, std::span<const Thing> things,
                         const Graph& graph);

// Gives each view of a graph its probability, image after image. The graph must outlast it.
class Ranker {
 public:
  Ranker() = default;
  Ranker(const Ranker&) = delete;
  Ranker& operator=(const Ranker&) = delete;
  virtual ~Ranker() = default;

  virtual Eigen::VectorXf Rank(const QueryEvidence& evidence) = 0;
  // What was believed of each place in the end, after the last ranking.
  virtual void Confirm(const Eigen::VectorXf& /*belief*/) {}
};

// Each image by itself.
std::unique_ptr<Ranker> MakeRetrieval(const Graph& graph);

// A Bayes filter, in which the camera stays, moves a few hops, or jumps anywhere. It learns the
// pace as it goes, and knows no direction.
std::unique_ptr<Ranker> MakeFilter(const Graph& graph);

inline Eigen::VectorXf Softmax(const Eigen::ArrayXf& logits) {
  // Below it, exponentials leave the normal floats and become slow.
  constexpr float kLeastLogit = -40;
  const Eigen::ArrayXf weights = (logits - logits.maxCoeff()).max(kLeastLogit).exp();
  return weights / weights.sum();
}

// From views to their places.
Eigen::VectorXf SumByPlace(const Eigen::VectorXf& of_views, const Graph& graph);

}  // namespace stillmap::places
