#include "stillmap/places/place_matcher.h"

#include <numeric>

#include "stillmap/core/quantile.h"
#include "stillmap/places/ranking/graph_network.h"
#include "stillmap/places/verifying/verdict.h"

namespace stillmap::places {
namespace {

constexpr std::size_t kVerifiedByRank = 7;
constexpr std::size_t kVerifiedInAll = 10;

std::unique_ptr<Ranker> RankerFor(const Graph& graph, const MatcherOptions& options) {
  if (options.method == RankingMethod::kFilter) return MakeFilter(graph);
  if (options.method == RankingMethod::kRetrieval) return MakeRetrieval(graph);
  const auto& [goln, grnn] = options.weights;
  return MakeGraphNetwork(graph, options.method == RankingMethod::kGoln ? goln : grnn);
}

void AddHighest(const Eigen::VectorXf& scores, std::size_t total, std::vector<int>& chosen) {
  std::vector<int> order(scores.size());
  std::iota(order.begin(), order.end(), 0);
  const auto end = order.begin() + std::min(total, order.size());
  std::ranges::partial_sort(order, end, {}, [&](int i) { return std::pair(-scores[i], i); });
  for (const int index : std::span(order.begin(), end)) {
    if (chosen.size() < total && std::ranges::count(chosen, index) == 0) chosen.push_back(index);
  }
}

// Some go by this image alone, so that a ranker that has gone astray is set right.
std::vector<int> ViewsToVerify(const Eigen::VectorXf& ranks, const QueryEvidence& evidence) {
  std::vector<int> views;
  AddHighest(ranks, kVerifiedByRank, views);
  AddHighest(evidence.similarity, kVerifiedInAll, views);
  return views;
}

// What the graph's own views get from the most alike of those that are far away. It is higher for
// some backbones, and where furniture repeats.
float SupportByChance(const Graph& graph) {
  constexpr std::size_t kSamples = 15;
  constexpr int kHopsInSight = 3;
  constexpr std::size_t kPlacesPerHop = 20;
  constexpr float kLeast = 2;
  constexpr float kInASmallGraph = 2.5;
  constexpr float kMost = 4;  // More means that the graph has passed its places twice.
  // Where places are many, they are also close together.
  const int hops = kHopsInSight + static_cast<int>(graph.places.size() / kPlacesPerHop);
  std::vector<float> supports;
  for (std::size_t sample = 0; sample < kSamples; ++sample) {
    const auto own = static_cast<int>(sample * graph.views.size() / kSamples);
    std::vector<bool> is_near(graph.places.size());
    for (const std::vector<int>& ring : RingsAround(graph.views[own].place, graph.places, hops)) {
      for (const int place : ring) is_near[place] = true;
    }
    Eigen::VectorXf similarity = graph.descriptors.transpose() * graph.descriptors.col(own);
    for (int view = 0; view < similarity.size(); ++view) {
      if (is_near[graph.views[view].place]) similarity[view] = -INFINITY;
    }
    std::vector<int> views;
    AddHighest(similarity, kVerifiedInAll, views);
    std::erase_if(views, [&](int view) { return is_near[graph.views[view].place]; });
    if (views.empty()) continue;
    supports.push_back(VerdictOn(views, graph.views[own].keypoints, {}, graph).best_support);
  }
  return supports.empty() ? kInASmallGraph : std::clamp(Median(std::move(supports)), kLeast, kMost);
}

int BestViewOf(int place, const Eigen::VectorXf& scores, const Graph& graph) {
  int best = -1;
  for (int view = 0; view < scores.size(); ++view) {
    if (graph.views[view].place == place && (best < 0 || scores[view] > scores[best])) best = view;
  }
  return best;
}

}  // namespace

PlaceMatcher::PlaceMatcher(const Graph& graph, const MatcherOptions& options)
    : graph_(graph),
      reranks_(options.reranks),
      has_memory_(options.method == RankingMethod::kFilter ||
                  options.method == RankingMethod::kGrnn),
      camera_(options.camera),
      support_by_chance_(SupportByChance(graph)),
      ranker_(RankerFor(graph, options)) {}

Answer PlaceMatcher::Locate(const Impression& impression, std::span<const Thing> things) {
  const QueryEvidence evidence = EvidenceOf(impression, things, graph_);
  const Eigen::VectorXf ranks = ranker_->Rank(evidence);
  const Verification verdict =
      VerdictOn(ViewsToVerify(ranks, evidence), impression.keypoints, camera_, graph_);
  Eigen::VectorXf belief = SumByPlace(ranks, graph_);
  if (reranks_) belief = belief.cwiseProduct(verdict.likelihoods);
  belief /= belief.sum();
  ranker_->Confirm(belief);

  const float known = ChanceOfKnown(verdict.best_support, impression.keypoints.count());
  Answer answer{known > 0.5F, 1 - known};
  const float likeliest = belief.maxCoeff(&answer.place);
  if (answer.is_known) answer.probability = known * likeliest;
  answer.view = BestViewOf(answer.place, verdict.support + ranks / 2, graph_);
  return answer;
}

float PlaceMatcher::ChanceOfKnown(float support, int keypoints) {
  // Images from elsewhere seldom have more.
  constexpr float kEvenTimesChance = 1.4F;
  constexpr float kLogOddsPerLogSupport = 2;
  // A known place is often hidden or seen from a new side, so one image says little against it.
  constexpr float kMostAgainst = 0.8F;
  constexpr float kMostFor = 4;
  constexpr std::array kRemembered = {-3.F, 8.F};
  // A bare wall is as likely here as anywhere.
  constexpr float kKeypointsToTell = 300;
  float change = std::clamp(
      kLogOddsPerLogSupport * std::log(support / (kEvenTimesChance * support_by_chance_)),
      -kMostAgainst, kMostFor);
  if (change < 0) change *= std::min(static_cast<float>(keypoints) / kKeypointsToTell, 1.F);
  const float log_odds = log_odds_of_known_ + change;
  if (has_memory_) log_odds_of_known_ = std::clamp(log_odds, kRemembered[0], kRemembered[1]);
  return 1 / (1 + std::exp(-log_odds));
}

}  // namespace stillmap::places
