#pragma once

#include <span>
#include <vector>

#include "stillmap/map/map.h"
#include "stillmap/optim/bundle_adjustment.h"

namespace stillmap {

// A copy of part of a map, which can be adjusted on any thread while the map is in use.
class MapAdjustment {
 public:
  // Takes the landmarks of the keyframes in `window`. Other keyframes that see them hold still.
  MapAdjustment(const Map& map, std::span<const KeyframeId> window, int max_steps);

  // Also solves for the calibration warp of the keyframes from `first` on.
  void FreeWarp(const Map& map, KeyframeId first, const CalibrationWarp::Terms& sigmas);

  void Solve();

  // Writes the results back, and removes sightings that do not fit. What has joined the map since
  // the copy was made moves with its neighbours.
  void Apply(Map& map) const;

  double cpu_seconds() const { return cpu_seconds_; }

 private:
  std::vector<double> ScalesAgainst(const Map& map) const;
  void ApplyInertia(Map& map) const;

  std::vector<KeyframeId> keyframes_;
  std::vector<std::pair<LandmarkId, std::int64_t>> landmarks_;  // With their serials.
  KeyframeId first_later_keyframe_;
  std::optional<KeyframeId> first_warped_;
  BundleProblem problem_;
  int max_steps_;
  double cpu_seconds_ = 0;
};

// Gives each keyframe from `first_later` on the correction of the one that it was linked to.
void CorrectLaterKeyframes(const Map& map, KeyframeId first_later,
                           std::map<KeyframeId, Correction>& corrections);

}  // namespace stillmap
