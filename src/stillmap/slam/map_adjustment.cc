#include "stillmap/slam/map_adjustment.h"

#include <algorithm>
#include <utility>

#include "stillmap/core/cpu_time.h"
#include "stillmap/optim/robust_loss.h"

namespace stillmap {
namespace {

// Negative for a camera that is mounted upside down and whose images were turned.
constexpr double kMaxReadoutSeconds = 0.05;
// Windows overlap, so the posterior has counted the same sightings many times.
constexpr double kMinReadoutSigmaSeconds = 0.003;
// Times the inlier bound. A sighting that is dropped never returns, so it gets some benefit of
// doubt.
constexpr double kLenience = 1.3;

}  // namespace

MapAdjustment::MapAdjustment(const Map& map, std::span<const KeyframeId> window)
    : keyframes_(window.begin(), window.end()) {
  problem_.free_cameras = static_cast<int>(keyframes_.size());
  problem_.readout = map.readout();

  for (const KeyframeId id : window) {
    for (const LandmarkId landmark : map.keyframe(id).landmarks) {
      if (map.landmark(landmark).sightings.size() > 1) landmarks_.push_back(landmark);
    }
  }
  std::ranges::sort(landmarks_);
  landmarks_.erase(std::unique(landmarks_.begin(), landmarks_.end()), landmarks_.end());

  std::vector<int> camera_of(map.newest_keyframe() + 1, -1);
  for (int i = 0; i < problem_.free_cameras; ++i) camera_of[keyframes_[i]] = i;
  for (const LandmarkId id : landmarks_) {
    const int point = static_cast<int>(problem_.points.size());
    problem_.points.push_back(map.landmark(id).position);
    for (const Sighting& sighting : map.landmark(id).sightings) {
      int& camera = camera_of[sighting.keyframe];
      if (camera < 0) {
        camera = static_cast<int>(keyframes_.size());
        keyframes_.push_back(sighting.keyframe);
      }
      problem_.sightings.push_back({camera, point, sighting.weight, sighting.observation});
    }
  }
  for (const KeyframeId id : keyframes_) {
    const Keyframe& keyframe = map.keyframe(id);
    // The map's first keyframe fixes its coordinates.
    problem_.cameras.push_back(
        {keyframe.shot, keyframe.velocity, id == map.keyframes().begin()->first});
    problem_.cameras.back().shot.sweep.head<3>() =
        map.readout().seconds * keyframe.velocity.head<3>();
  }
}

void MapAdjustment::Solve(int max_steps) {
  const ScopedCpuTimer timer(cpu_seconds_);
  AdjustBundle(problem_, max_steps);
}

void MapAdjustment::Apply(Map& map) const {
  map.SetReadout({std::clamp(problem_.readout.seconds, -kMaxReadoutSeconds, kMaxReadoutSeconds),
                  std::max(problem_.readout.sigma_seconds, kMinReadoutSigmaSeconds)});
  for (int i = 0; i < problem_.free_cameras; ++i) {
    const Shot& shot = problem_.cameras[i].shot;
    map.SetShot(keyframes_[i], shot);
    // Landmarks that only this keyframe sees were left out, and move with it.
    for (const LandmarkId id : map.keyframe(keyframes_[i]).landmarks) {
      const std::vector<Sighting>& sightings = map.landmark(id).sightings;
      if (sightings.size() == 1) map.SetPosition(id, shot.PointOf(sightings[0].observation));
    }
  }
  for (std::size_t i = 0; i < landmarks_.size(); ++i) {
    map.SetPosition(landmarks_[i], problem_.points[i]);
  }
  for (const auto& [camera, point, weight, observation] : problem_.sightings) {
    const auto residual =
        Residual(observation, problem_.cameras[camera].shot, problem_.points[point]);
    if (!residual || !IsInlier(*residual / kLenience)) {
      map.RemoveSighting(landmarks_[point], keyframes_[camera]);
    }
  }
}

}  // namespace stillmap
