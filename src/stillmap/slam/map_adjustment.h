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
  MapAdjustment(const Map& map, std::span<const KeyframeId> window);

  void Solve(int max_steps);

  // Writes the results back, and removes sightings that do not fit. Since the copy was made, the
  // map may have lost landmarks, but must not have changed otherwise.
  void Apply(Map& map) const;

  double cpu_seconds() const { return cpu_seconds_; }

 private:
  std::vector<KeyframeId> keyframes_;
  std::vector<LandmarkId> landmarks_;
  BundleProblem problem_;
  double cpu_seconds_ = 0;
};

}  // namespace stillmap
