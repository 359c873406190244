#include "stillmap/backend/loop_correction.h"

#include "stillmap/backend/map_adjustment.h"
#include "stillmap/core/cpu_time.h"
#include "stillmap/map/map_edits.h"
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
  if (!map.graph.keyframes().contains(loop.query)) return;
  if (map.graph.keyframes().contains(loop.match())) {
    map.graph.AddLink(
        {loop.link.a, loop.link.b, loop.link.b_from_a, loop.information_without_landmarks});
  }
  for (auto [id, serial, sighting] : loop.landmarks) {
    sighting.keyframe = loop.query;
    if (map.landmarks.Has(id, serial)) map.landmarks.AddSighting(id, sighting);
  }
}

void OptimisePoseGraph(MapId map_id, Map& map) {
  constexpr int kMaxSteps = 10;
  const std::vector<KeyframeId> ids = map.graph.KeyframesOf(map_id);
  std::vector<int> index_of(map.graph.keyframe_id_bound(), -1);
  PoseGraph graph;
  for (const KeyframeId id : ids) {
    index_of[id] = static_cast<int>(graph.nodes.size());
    graph.nodes.push_back(
        {map.graph.PoseOf(id), id != ids.front() && !map.graph.keyframe(id).is_fixed});
  }
  for (Link link : map.graph.links()) {
    link.a = index_of[link.a];
    link.b = index_of[link.b];
    if (link.a >= 0) graph.edges.push_back({link});
  }
  Relax(graph, kMaxSteps);
  for (const KeyframeId id : ids) {
    map.graph.SetShot(id, {graph.nodes[index_of[id]].sensor_from_world});
  }
}

LoopCorrection::LoopCorrection(const Map& map, LoopConstraint loop)
    : loop_(std::move(loop)),
      keyframes_(map.graph.KeyframesOf(map.graph.keyframe(loop_.query).map_id)),
      first_later_keyframe_(map.graph.keyframe_id_bound()) {
  std::vector<int> node_of(map.graph.keyframe_id_bound(), -1);
  for (const KeyframeId id : keyframes_) {
    node_of[id] = static_cast<int>(poses_before_.size());
    poses_before_.push_back(map.graph.PoseOf(id));
    const Keyframe& own = map.graph.keyframe(id);
    graph_.nodes.push_back(
        {poses_before_.back(), id != keyframes_.front() && !own.is_fixed, !own.KnowsScale()});
  }
  LinkNeighbours(map, node_of);
  // Adjustment has since improved on what these measured, but not on how certain they were.
  for (const Link& link : map.graph.links()) {
    if (node_of[link.a] < 0) continue;
    graph_.edges.push_back(
        {{node_of[link.a], node_of[link.b],
          map.graph.PoseOf(link.b) * map.graph.PoseOf(link.a).Inverse(), link.information},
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
    const Keyframe& keyframe = map.graph.keyframe(id);
    ties.clear();
    for (const LandmarkId seen : map.landmarks.SeenBy(id)) {
      const Landmark& landmark = map.landmarks[seen];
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
      graph_.edges.push_back({{node_of[other], node_of[id],
                               map.graph.PoseOf(id) * map.graph.PoseOf(other).Inverse(), tie.pose},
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
    if (!node.is_free || !map.graph.keyframes().contains(keyframes_[i])) continue;
    corrections[keyframes_[i]] =
        Correction::Between(poses_before_[i], node.sensor_from_world, std::exp(node.growth));
  }
  CorrectLaterKeyframes(map, first_later_keyframe_, corrections);
  Deform(map, corrections);
  JoinUp(map, loop_);
}

}  // namespace stillmap
