#include "stillmap/slam/loop_correction.h"

#include "stillmap/core/cpu_time.h"
#include "stillmap/slam/map_adjustment.h"

namespace stillmap {
namespace {

constexpr int kPoseGraphSteps = 6;

}  // namespace

void JoinUp(Map& map, KeyframeId keyframe, const Recognition& recognition) {
  if (!map.keyframes().contains(keyframe)) return;
  if (map.keyframes().contains(recognition.keyframe)) {
    // The sightings speak for themselves. A trace of them holds the link should they be lost.
    constexpr double kTrace = 0.01;
    map.AddLink({recognition.keyframe, keyframe, recognition.camera_from_keyframe,
                 recognition.depth_information + kTrace * recognition.information});
  }
  for (auto [id, serial, sighting] : recognition.landmarks) {
    sighting.keyframe = keyframe;
    if (map.HasLandmark(id, serial)) map.AddSighting(id, sighting);
  }
}

LoopCorrection::LoopCorrection(const Map& map, KeyframeId keyframe, Recognition recognition)
    : keyframe_(keyframe),
      recognition_(std::move(recognition)),
      keyframes_(map.KeyframesOf(map.keyframe(keyframe).island)),
      first_later_keyframe_(map.keyframe_id_bound()) {
  std::vector<int> node_of(map.keyframe_id_bound(), -1);
  for (const KeyframeId id : keyframes_) {
    node_of[id] = static_cast<int>(poses_before_.size());
    poses_before_.push_back(map.PoseOf(id));
    graph_.is_free.push_back(id != keyframes_.front() && !map.keyframe(id).is_fixed);
  }
  graph_.sensor_from_world = poses_before_;
  LinkNeighbours(map, node_of);
  // Adjustment has since improved on what these measured, but not on how certain they were.
  for (const Link& link : map.links()) {
    if (node_of[link.a] < 0) continue;
    graph_.links.push_back({node_of[link.a], node_of[link.b],
                            map.PoseOf(link.b) * map.PoseOf(link.a).Inverse(), link.information});
  }
  graph_.links.push_back({node_of[recognition_.keyframe], node_of[keyframe],
                          recognition_.camera_from_keyframe, recognition_.information});
}

// Two keyframes are tied as firmly as their common landmarks tie them, so a loop's error goes where
// tracking was weak.
void LoopCorrection::LinkNeighbours(const Map& map, const std::vector<int>& node_of) {
  std::map<KeyframeId, Matrix6d> ties;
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
        ties.try_emplace(other.keyframe, Matrix6d::Zero()).first->second += share;
      }
    }
    for (const auto& [other, information] : ties) {
      graph_.links.push_back(
          {node_of[other], node_of[id], map.PoseOf(id) * map.PoseOf(other).Inverse(), information});
    }
  }
}

void LoopCorrection::Solve() {
  const ScopedCpuTimer timer(cpu_seconds_);
  Relax(graph_, kPoseGraphSteps);
}

void LoopCorrection::Apply(Map& map) const {
  std::map<KeyframeId, Pose> corrections;
  for (std::size_t i = 0; i < keyframes_.size(); ++i) {
    if (!graph_.is_free[i] || !map.keyframes().contains(keyframes_[i])) continue;
    corrections[keyframes_[i]] = poses_before_[i].Inverse() * graph_.sensor_from_world[i];
  }
  CorrectLaterKeyframes(map, first_later_keyframe_, corrections);
  map.Deform(corrections);
  JoinUp(map, keyframe_, recognition_);
}

}  // namespace stillmap
