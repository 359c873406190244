#include "stillmap/places/verifying/verdict.h"

#include <map>
#include <set>

#include "stillmap/places/graph/traversal.h"
#include "stillmap/places/verifying/matching.h"
#include "stillmap/places/verifying/resection.h"

namespace stillmap::places {
namespace {

constexpr float kAgreeingByChance = 8;
constexpr float kInliersByChance = 10;
// How much nearer one place must be than another to be e times as likely, in square metres.
constexpr float kBlurOfBorders = 0.2F;

// Each keypoint that agrees is further evidence. All of them together still fit a float.
float LikelihoodOf(float support) { return support * support * std::exp(support - 1); }
static_assert(Keypoints::kMaxCount / kAgreeingByChance < 70);

struct Bearings {
  std::vector<Bearing> all;
  std::vector<int> places;
};

void AddBearings(const GraphView& view, std::span<const KeypointPair> pairs, const Camera& camera,
                 const Graph& graph, Bearings& bearings) {
  const std::optional<Eigen::Vector3f>& position = graph.places[view.place].position;
  if (!position || view.points.size() == 0) return;
  for (const KeypointPair& pair : LocallySupported(pairs)) {
    const Eigen::Vector3f point = view.points.col(pair.stored);
    if (!point.allFinite()) continue;
    bearings.all.push_back(
        {RayThrough(pair.spot, camera), point.cast<double>(), (point - *position).norm()});
    bearings.places.push_back(view.place);
  }
}

// Only places at or beside those that saw the same, since a nearer one may lie behind a wall.
void WeighByPose(const Bearings& bearings, const Graph& graph, Verification& verdict) {
  const std::optional<Resection> resection = Resect(bearings.all);
  if (!resection) return;
  std::set<std::pair<double, double>> rays;  // Several views may show one keypoint.
  std::set<int> places;
  for (const int i : resection->inliers) {
    rays.emplace(bearings.all[i].ray.x(), bearings.all[i].ray.y());
    places.insert(bearings.places[i]);
  }
  const float support = static_cast<float>(rays.size()) / kInliersByChance;
  if (support < std::max(verdict.best_support / 2, 1.F)) return;
  verdict.best_support = std::max(verdict.best_support, support);

  const Eigen::Vector3f position = resection->camera_from_world.Inverse().translation.cast<float>();
  Eigen::ArrayXf squares = Eigen::ArrayXf::Constant(std::ssize(graph.places), INFINITY);
  for (const int seen_from : places) {
    for (const std::vector<int>& ring : RingsAround(seen_from, graph.places, 1)) {
      for (const int place : ring) {
        const std::optional<Eigen::Vector3f>& other = graph.places[place].position;
        if (other) squares[place] = (*other - position).squaredNorm();
      }
    }
  }
  const Eigen::ArrayXf nearness = ((squares.minCoeff() - squares) / kBlurOfBorders).exp();
  if (nearness.allFinite()) verdict.likelihoods = 1 + LikelihoodOf(support) * nearness;
}

}  // namespace

Verification VerdictOn(std::span<const int> views, const Keypoints& query,
                       const std::optional<Camera>& camera, const Graph& graph) {
  Verification verdict{Eigen::VectorXf::Ones(std::ssize(graph.views)),
                       Eigen::VectorXf::Ones(std::ssize(graph.places))};
  const Eigen::MatrixXf looks = UnitLooksOf(query);
  std::map<int, Bearings> by_map_id;
  int best_map_id = 0;
  for (const int index : views) {
    const GraphView& view = graph.views[index];
    const int map_id = graph.places[view.place].map_id;
    const std::vector<KeypointPair> pairs = PairsOf(query, looks, view.keypoints);
    const float support = static_cast<float>(CountAgreeing(pairs)) / kAgreeingByChance;
    if (support > verdict.best_support) best_map_id = map_id;
    verdict.best_support = std::max(verdict.best_support, support);
    verdict.support[index] = std::max(support, 1.F);
    float& likelihood = verdict.likelihoods[view.place];
    likelihood = std::max(likelihood, LikelihoodOf(support));
    if (camera) AddBearings(view, pairs, *camera, graph, by_map_id[map_id]);
  }
  WeighByPose(by_map_id[best_map_id], graph, verdict);
  return verdict;
}

}  // namespace stillmap::places
