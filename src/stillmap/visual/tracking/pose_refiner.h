#pragma once

#include "stillmap/map/neighbourhood.h"
#include "stillmap/visual/options.h"
#include "stillmap/visual/tracking/inlier_support.h"
#include "stillmap/visual/tracking/landmark_matcher.h"
#include "stillmap/visual/tracking/nearby_keyframes.h"

namespace stillmap {

struct Fix {
  Shot shot;
  ShotPrior prior{};
  int inliers = 0;
  InlierSupport support{};
};

// Turns a rough pose into an exact one, by finding the landmarks of a covisibility neighbourhood in
// a view.
class PoseRefiner {
 public:
  PoseRefiner(const Grid& grid, MotionMode mode, double& matching_seconds, double& pose_seconds);

  // `guess` must place landmarks within about ten pixels.
  Fix Locate(const Map& map, const Neighbourhood& neighbourhood, const View& view,
             const Observer& observer, const Pose& guess, const ShotPrior& prior);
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
