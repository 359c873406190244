#include "stillmap/places/ranking/ranker.h"

#include "stillmap/core/class_uses.h"

namespace stillmap::places {
namespace {

// Of a view's likelihood, for each deviation of its similarity. Images that follow each other err
// alike, so the filter must trust each less than one that stands alone.
constexpr float kLogitsAlone = 1.5;
constexpr float kLogitsInSequence = 0.5;
constexpr int kMaxHops = 3;
constexpr float kChanceOfJump = 0.01F;
// The pace is that of the last 20 images or so, and a guess that is worth 4.
constexpr float kMemoryOfPace = 0.95F;

using ByHops = Eigen::Array<float, kMaxHops + 1, 1>;

// A place is as likely as its best view, however many it has. That is shared among them.
Eigen::VectorXf LikelihoodsOf(const QueryEvidence& evidence, float logits, const Graph& graph) {
  Eigen::VectorXf shares = Softmax(logits * evidence.standing.array());
  const Eigen::VectorXf sums = SumByPlace(shares, graph);
  Eigen::VectorXf best = Eigen::VectorXf::Zero(sums.size());
  for (int i = 0; const GraphView& view : graph.views) {
    best[view.place] = std::max(best[view.place], shares[i++]);
  }
  for (int i = 0; const GraphView& view : graph.views) {
    shares[i++] *= best[view.place] / sums[view.place];
  }
  return shares / shares.sum();
}

class Retrieval : public Ranker {
 public:
  explicit Retrieval(const Graph& graph) : graph_(graph) {}

  Eigen::VectorXf Rank(const QueryEvidence& evidence) override {
    return LikelihoodsOf(evidence, kLogitsAlone, graph_);
  }

 private:
  const Graph& graph_;
};

class BayesFilter : public Ranker {
 public:
  explicit BayesFilter(const Graph& graph) : graph_(graph) {
    for (int place = 0; place < std::ssize(graph.places); ++place) {
      rings_.push_back(RingsAround(place, graph.places, kMaxHops));
    }
    arrivals_.setZero(kMaxHops + 1, std::ssize(rings_));
  }

  Eigen::VectorXf Rank(const QueryEvidence& evidence) override {
    Eigen::VectorXf ranks = LikelihoodsOf(evidence, kLogitsInSequence, graph_);
    const Eigen::ArrayXf prior = Prior();
    for (int i = 0; const GraphView& view : graph_.views) ranks[i++] *= prior[view.place];
    return ranks / ranks.sum();
  }

  void Confirm(const Eigen::VectorXf& belief) override {
    // How far it has come, in expectation.
    hops_seen_ =
        kMemoryOfPace * hops_seen_ + (arrivals_ * (belief.array() / Prior()).matrix()).array();
    const ByHops counts = hops_seen_ + ByHops(1.6F, 1.6F, 0.6F, 0.2F);
    const ByHops pace = counts / counts.sum();
    arrivals_.setZero();
    for (int from = 0; from < belief.size(); ++from) {
      for (int hops = 0; const std::vector<int>& ring : rings_[from]) {
        for (const int to : ring) arrivals_(hops, to) += pace[hops] * belief[from] / ring.size();
        ++hops;
      }
    }
  }

 private:
  Eigen::ArrayXf Prior() const {
    return arrivals_.colwise().sum().array() + kChanceOfJump / arrivals_.cols();
  }

  const Graph& graph_;
  std::vector<std::vector<std::vector<int>>> rings_;
  // The chance of coming to each place by so many hops.
  Eigen::Matrix<float, kMaxHops + 1, Eigen::Dynamic> arrivals_;
  ByHops hops_seen_ = ByHops::Zero();
};

}  // namespace

QueryEvidence EvidenceOf(const Impression& impression, std::span<const Thing> things,
                         const Graph& graph) {
  constexpr float kLeastDeviation = 0.03F;
  constexpr float kLeastLikeness = 0.01F;
  const Eigen::VectorXf descriptor = graph.projection.Apply(graph.pooling.Pool(impression.maps));
  QueryEvidence evidence{graph.descriptors.transpose() * descriptor};
  const Eigen::ArrayXf centred = evidence.similarity.array() - evidence.similarity.mean();
  evidence.standing = centred / std::max(std::sqrt(centred.square().mean()), kLeastDeviation);

  evidence.likeness.setZero(std::ssize(graph.objects));
  for (int index = 0; const GraphObject& object : graph.objects) {
    float& likeness = evidence.likeness[index++];
    for (const Thing& thing : things) {
      if (!IsSameName(thing.class_name, object.class_name)) continue;
      likeness = std::max({likeness, thing.look.dot(object.look), kLeastLikeness});
    }
  }
  return evidence;
}

std::unique_ptr<Ranker> MakeRetrieval(const Graph& graph) {
  return std::make_unique<Retrieval>(graph);
}

std::unique_ptr<Ranker> MakeFilter(const Graph& graph) {
  return std::make_unique<BayesFilter>(graph);
}

Eigen::VectorXf SumByPlace(const Eigen::VectorXf& of_views, const Graph& graph) {
  Eigen::VectorXf sums = Eigen::VectorXf::Zero(std::ssize(graph.places));
  for (int i = 0; const GraphView& view : graph.views) sums[view.place] += of_views[i++];
  return sums;
}

}  // namespace stillmap::places
