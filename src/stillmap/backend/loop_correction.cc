#include "stillmap/backend/loop_correction.h"

#include "stillmap/backend/map_adjustment.h"
#include "stillmap/core/cpu_time.h"
#include "stillmap/optim/pose_solver.h"

namespace stillmap {
namespace {

constexpr int kPoseGraphSteps = 8;
// How well the scales of two keyframes are tied: by one common landmark, by a link, and by a
// recognition.
constexpr double kLandmarkGrowthSigma = 0.1;
constexpr double kLinkGrowthSigma = 0.1;
constexpr double kLoopGrowthSigma = 0.02;

}  // namespace

void JoinUp(Map& map, const LoopConstraint& loop) {
  if (!map.keyframes().contains(loop.query)) return;
  if (map.keyframes().contains(loop.match())) {
    map.AddLink({loop.link.a, loop.link.b, loop.link.b_from_a, loop.information_without_landmarks});
  }
  for (auto [id, serial, sighting] : loop.landmarks) {
    sighting.keyframe = loop.query;
    if (map.HasLandmark(id, serial)) map.AddSighting(id, sighting);
  }
}

void RelaxIsland(IslandId island, Map& map) {
  constexpr int kMaxSteps = 10;
  const std::vector<KeyframeId> ids = map.KeyframesOf(island);
  std::vector<int> index_of(map.keyframe_id_bound(), -1);
  PoseGraph graph;
  for (const KeyframeId id : ids) {
    index_of[id] = static_cast<int>(graph.nodes.size());
    graph.nodes.push_back({map.PoseOf(id), id != ids.front() && !map.keyframe(id).is_fixed});
  }
  for (Link link : map.links()) {
    link.a = index_of[link.a];
    link.b = index_of[link.b];
    if (link.a >= 0) graph.edges.push_back({link});
  }
  Relax(graph, kMaxSteps);
  for (const KeyframeId id : ids) map.SetShot(id, {graph.nodes[index_of[id]].sensor_from_world});
}

LoopCorrection::LoopCorrection(const Map& map, LoopConstraint loop)
    : loop_(std::move(loop)),
      keyframes_(map.KeyframesOf(map.keyframe(loop_.query).island)),
      first_later_keyframe_(map.keyframe_id_bound()) {
  std::vector<int> node_of(map.keyframe_id_bound(), -1);
  for (const KeyframeId id : keyframes_) {
    node_of[id] = static_cast<int>(poses_before_.size());
    poses_before_.push_back(map.PoseOf(id));
    const Keyframe& own = map.keyframe(id);
    graph_.nodes.push_back(
        {poses_before_.back(), id != keyframes_.front() && !own.is_fixed, !own.KnowsScale()});
  }
  LinkNeighbours(map, node_of);
  // Adjustment has since improved on what these measured, but not on how certain they were.
  for (const Link& link : map.links()) {
    if (node_of[link.a] < 0) continue;
    graph_.edges.push_back({{node_of[link.a], node_of[link.b],
                             map.PoseOf(link.b) * map.PoseOf(link.a).Inverse(), link.information},
                            0,
                            std::pow(kLinkGrowthSigma, -2)});
  }
  graph_.edges.push_back(
      {{node_of[loop_.link.a], node_of[loop_.link.b], loop_.link.b_from_a, loop_.link.information},
       std::log(loop_.scale),
       std::pow(kLoopGrowthSigma, -2)});
}

// Two keyframes are tied as firmly as their common landmarks tie them, so a loop's error goes where
// tracking was weak.
void LoopCorrection::LinkNeighbours(const Map& map, const std::vector<int>& node_of) {
  struct Tie {
    Matrix6d pose = Matrix6d::Zero();
    double growth = 0;
  };
  std::map<KeyframeId, Tie> ties;
  for (const KeyframeId id : keyframes_) {
    const Keyframe& keyframe = map.keyframe(id);
    ties.clear();
    for (const LandmarkId seen : keyframe.landmarks) {
      const Landmark& landmark = map.landmark(seen);
      if (landmark.sightings.size() == 1) continue;
      const Sighting& own = *std::ranges::find(landmark.sightings, id, &Sighting::keyframe);
      const Matrix6d share = PoseInformation(own.observation, keyframe.shot, landmark.position) *
                             own.weight / landmark.sightings.size();
      for (const Sighting& other : landmark.sightings) {
        if (other.keyframe >= id) continue;
        ties[other.keyframe].pose += share;
        ties[other.keyframe].growth +=
            std::pow(kLandmarkGrowthSigma, -2) / static_cast<double>(landmark.sightings.size());
      }
    }
    for (const auto& [other, tie] : ties) {
      graph_.edges.push_back(
          {{node_of[other], node_of[id], map.PoseOf(id) * map.PoseOf(other).Inverse(), tie.pose},
           0,
           tie.growth});
    }
  }
}

void LoopCorrection::Solve() {
  const ScopedCpuTimer timer(cpu_seconds_);
  Relax(graph_, kPoseGraphSteps);
}

void LoopCorrection::Apply(Map& map) const {
  std::map<KeyframeId, Correction> corrections;
  for (std::size_t i = 0; i < keyframes_.size(); ++i) {
    const PoseGraph::Node& node = graph_.nodes[i];
    if (!node.is_free || !map.keyframes().contains(keyframes_[i])) continue;
    corrections[keyframes_[i]] =
        Correction::Between(poses_before_[i], node.sensor_from_world, std::exp(node.growth));
  }
  CorrectLaterKeyframes(map, first_later_keyframe_, corrections);
  map.Deform(corrections);
  JoinUp(map, loop_);
}

}  // namespace stillmap
