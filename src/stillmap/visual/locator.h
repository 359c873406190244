#pragma once

#include "stillmap/map/stage_times.h"
#include "stillmap/map/vicinity.h"
#include "stillmap/visual/landmark_matcher.h"
#include "stillmap/visual/nearby_keyframes.h"
#include "stillmap/visual/options.h"
#include "stillmap/visual/support.h"

namespace stillmap {

struct Fix {
  Shot shot;
  ShotPrior prior{};
  int inliers = 0;
  Support support{};
};

// Turns a rough pose into an exact one, by finding the landmarks of a vicinity in a view.
class Locator {
 public:
  Locator(const Grid& grid, MotionMode mode, double& matching_seconds, double& pose_seconds);

  // `guess` must place landmarks within about ten pixels.
  Fix Locate(const Map& map, const Vicinity& vicinity, const View& view, const Observer& observer,
             const Pose& guess, const ShotPrior& prior);
  // Solves again, with the weights that the last matches have now.
  Fix Refit(const Fix& fix);
  // What the inliers and the prior's measurement tell of the pose, leaving the prediction aside.
  Matrix6d InformationOf(const Fix& fix) const;

  Matches& matches() { return matcher_.matches(); }
  const NearbyKeyframes& nearby() const { return nearby_; }

 private:
  Fix MarkInliers(const Shot& shot, const ShotPrior& prior);

  const Grid& grid_;
  MotionMode mode_;
  double& matching_seconds_;
  double& pose_seconds_;
  NearbyKeyframes nearby_;
  LandmarkMatcher matcher_;
};

}  // namespace stillmap
