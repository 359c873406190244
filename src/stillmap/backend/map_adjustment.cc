#include "stillmap/backend/map_adjustment.h"

#include <algorithm>
#include <utility>

#include "stillmap/backend/inertial_window.h"
#include "stillmap/core/cpu_time.h"
#include "stillmap/core/quantile.h"
#include "stillmap/map/guessed_landmarks.h"
#include "stillmap/map/map_edits.h"
#include "stillmap/optim/robust_loss.h"

namespace stillmap {
namespace {

// Negative for a camera that is mounted upside down and whose images were turned.
constexpr double kMaxReadoutSeconds = 0.05;
// Windows overlap, so the posterior has counted the same sightings many times. With any more, the
// estimate would wander in steady motion, and take the scale along.
constexpr double kMinReadoutSigmaSeconds = 0.001;
// Times the inlier bound. A sighting that is dropped never returns, so it gets some benefit of
// doubt.
constexpr double kLenience = 1.3;

}  // namespace

MapAdjustment::MapAdjustment(const Map& map, std::span<const KeyframeId> window, int max_steps)
    : keyframes_(window.begin(), window.end()),
      first_later_keyframe_(map.graph.keyframe_id_bound()),
      max_steps_(max_steps) {
  problem_.free_cameras = static_cast<int>(keyframes_.size());
  problem_.readout = map.camera.readout;

  for (const KeyframeId id : window) {
    for (const LandmarkId seen : map.landmarks.SeenBy(id)) {
      const Landmark& landmark = map.landmarks[seen];
      if (landmark.sightings.size() > 1) landmarks_.emplace_back(seen, landmark.serial);
    }
  }
  std::ranges::sort(landmarks_);
  landmarks_.erase(std::unique(landmarks_.begin(), landmarks_.end()), landmarks_.end());

  std::vector<int> cameras(map.graph.keyframe_id_bound(), -1);
  for (int i = 0; i < problem_.free_cameras; ++i) cameras[keyframes_[i]] = i;
  const auto is_free = [&](KeyframeId id) {
    return cameras[id] >= 0 && cameras[id] < problem_.free_cameras;
  };
  const auto camera_of = [&](KeyframeId id) {
    if (cameras[id] < 0) {
      cameras[id] = static_cast<int>(keyframes_.size());
      keyframes_.push_back(id);
    }
    return cameras[id];
  };
  for (const auto& [id, serial] : landmarks_) {
    const int point = static_cast<int>(problem_.points.size());
    const std::size_t anchor = problem_.sightings.size();
    problem_.points.push_back(map.landmarks[id].position);
    for (const Sighting& sighting : map.landmarks[id].sightings) {
      problem_.sightings.push_back(
          {camera_of(sighting.keyframe), point, sighting.weight, sighting.observation});
    }
    problem_.sightings[anchor].observation.depth_whitening =
        AnchorWhitening(map, map.landmarks[id]);
  }
  for (const Link& link : map.graph.links()) {
    if (!is_free(link.a) && !is_free(link.b)) continue;
    problem_.links.push_back(
        {camera_of(link.a), camera_of(link.b), link.b_from_a, link.information});
  }
  problem_.inertial = InertialTermsOf(map, window, camera_of);
  for (const KeyframeId id : keyframes_) {
    const Keyframe& keyframe = map.graph.keyframe(id);
    problem_.cameras.push_back({keyframe.shot, keyframe.velocity, map.graph.HoldsPose(id)});
    problem_.cameras.back().shot.sweep.head<3>() =
        map.camera.readout.seconds * keyframe.velocity.head<3>();
  }
}

void MapAdjustment::FreeWarp(const Map& map, KeyframeId first,
                             const CalibrationWarp::Terms& sigmas) {
  first_warped_ = first;
  problem_.warp = map.camera.warp;
  problem_.warp_change.kind = map.camera.warp.kind;
  problem_.warp_sigmas = sigmas;
  for (std::size_t i = 0; i < keyframes_.size(); ++i) {
    problem_.cameras[i].has_warp = keyframes_[i] >= first;
  }
}

void MapAdjustment::Solve() {
  const ScopedCpuTimer timer(cpu_seconds_);
  AdjustBundle(problem_, max_steps_);
}

// A keyframe without depth of its own has the scale of its landmarks.
std::vector<double> MapAdjustment::ScalesAgainst(const Map& map) const {
  constexpr std::size_t kMinLandmarks = 20;
  std::vector<std::vector<double>> ratios(problem_.free_cameras);
  for (const BundleProblem::Sighting& seen : problem_.sightings) {
    const auto keyframe = map.graph.keyframes().find(keyframes_[seen.camera]);
    const auto& [id, serial] = landmarks_[seen.point];
    if (seen.camera >= problem_.free_cameras || keyframe == map.graph.keyframes().end() ||
        keyframe->second.scale == Scale::kMeasured || !map.landmarks.Has(id, serial)) {
      continue;
    }
    ratios[seen.camera].push_back(
        (problem_.cameras[seen.camera].shot.camera_from_world * problem_.points[seen.point])
            .norm() /
        (keyframe->second.shot.camera_from_world * map.landmarks[id].position).norm());
  }
  std::vector<double> scales(ratios.size(), 1);
  for (std::size_t i = 0; i < ratios.size(); ++i) {
    if (ratios[i].size() >= kMinLandmarks) scales[i] = Median(std::move(ratios[i]));
  }
  return scales;
}

void MapAdjustment::ApplyInertia(Map& map) const {
  const InertialTerms& terms = problem_.inertial;
  for (const auto& [camera, velocity, bias] : terms.states) {
    const auto entry = map.graph.keyframes().find(keyframes_[camera]);
    if (camera >= problem_.free_cameras || entry == map.graph.keyframes().end()) continue;
    const std::optional<Inertia>& inertia = entry->second.inertia;
    if (!inertia) continue;
    const Pose imu_from_world = terms.imu_from_camera * entry->second.shot.camera_from_world;
    map.graph.SetInertia(entry->first, {{velocity, imu_from_world.rotation * terms.gravity, bias},
                                        inertia->preintegrated});
  }
}

void MapAdjustment::Apply(Map& map) const {
  map.camera.readout = {
      std::clamp(problem_.readout.seconds, -kMaxReadoutSeconds, kMaxReadoutSeconds),
      std::max(problem_.readout.sigma_seconds, kMinReadoutSigmaSeconds)};
  if (first_warped_) AddWarp(map, problem_.warp_change, *first_warped_);
  const std::vector<double> scales = ScalesAgainst(map);
  std::map<KeyframeId, Correction> corrections;
  for (int i = 0; i < problem_.free_cameras; ++i) {
    if (!map.graph.keyframes().contains(keyframes_[i])) continue;
    corrections[keyframes_[i]] = Correction::Between(
        map.graph.PoseOf(keyframes_[i]), problem_.cameras[i].shot.camera_from_world, scales[i]);
  }
  CorrectLaterKeyframes(map, first_later_keyframe_, corrections);
  Deform(map, corrections);
  for (int i = 0; i < problem_.free_cameras; ++i) {
    if (!map.graph.keyframes().contains(keyframes_[i])) continue;
    const Shot& shot = problem_.cameras[i].shot;
    map.graph.SetShot(keyframes_[i], shot);
    // Landmarks that only this keyframe sees were left out, and follow its sweep too.
    for (const LandmarkId id : map.landmarks.SeenBy(keyframes_[i])) {
      const std::vector<Sighting>& sightings = map.landmarks[id].sightings;
      if (sightings.size() > 1) continue;
      Observation seen = sightings[0].observation;
      if (!seen.HasMeasuredDepth()) seen.value.z() = InverseDepthOf(map, map.landmarks[id]).value;
      map.landmarks.SetPosition(id, shot.PointOf(seen));
    }
  }
  ApplyInertia(map);
  for (std::size_t i = 0; i < landmarks_.size(); ++i) {
    const auto& [id, serial] = landmarks_[i];
    if (map.landmarks.Has(id, serial)) map.landmarks.SetPosition(id, problem_.points[i]);
  }
  for (const BundleProblem::Sighting& sighting : problem_.sightings) {
    const auto& [id, serial] = landmarks_[sighting.point];
    const std::optional<Eigen::Vector3d> residual = problem_.ResidualOf(sighting);
    if (map.landmarks.Has(id, serial) && (!residual || !IsInlier(*residual / kLenience))) {
      map.landmarks.RemoveSighting(id, keyframes_[sighting.camera]);
    }
  }
}

void CorrectLaterKeyframes(const Map& map, KeyframeId first_later,
                           std::map<KeyframeId, Correction>& corrections) {
  if (map.graph.keyframe_id_bound() == first_later) return;
  for (bool has_grown = true; has_grown;) {
    has_grown = false;
    for (const Link& link : map.graph.links()) {
      for (const auto& [known, later] : {std::pair(link.a, link.b), std::pair(link.b, link.a)}) {
        if (later < first_later || !corrections.contains(known)) continue;
        has_grown |= corrections.emplace(later, corrections.at(known)).second;
      }
    }
  }
}

}  // namespace stillmap
