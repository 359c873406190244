#include "stillmap/places/verifying/verdict.h"

#include <map>
#include <set>

#include "stillmap/places/describing/products.h"
#include "stillmap/places/graph/traversal.h"
#include "stillmap/places/verifying/resection.h"

namespace stillmap::places {
namespace {

// Two keypoints, each of which is the most like the other.
struct KeypointPair {
  int stored;             // Its index in the graph's view.
  Eigen::Vector2f spot;   // In the query.
  Eigen::Vector2f shift;  // From there to its spot in the view.
};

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

// Those that move as a few near them do. This keeps nearly all that are right, from any distance.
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

// Of length 1 or 0.
Eigen::MatrixXf UnitLooksOf(const Keypoints& keypoints) {
  Eigen::MatrixXf looks = keypoints.looks.cast<float>();
  NormaliseColumns(looks);
  return looks;
}

// The most pairs that one shift of the whole image explains. A step forward or back spoils many,
// so it is highest for the nearest view, which an epipolar test would not be.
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
