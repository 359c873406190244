#pragma once

#include "stillmap/visual/motion/motion_estimator.h"
#include "stillmap/visual/tracking/landmark_matcher.h"

namespace stillmap {

// A frame that the track runs through. Its references hold until the tracker is next used.
struct TrackedFrame {
  const View& view;
  Shot shot;
  Vector6d velocity;
  const Matches& matches;
  int inliers;
  const MotionEstimator& motion_estimator;

  KeyframeId closest_keyframe = -1;          // None on the first frame of a map.
  std::optional<KeyframeId> oldest_alike{};  // As in NearbyKeyframes.
  // False where prediction had to settle a direction, as along a blank wall.
  bool is_measured = true;
  // What the track's continuity alone says of the pose against the closest keyframe.
  Matrix6d information = Matrix6d::Zero();
  // False on the first frames of a track, which have nothing to measure flow against.
  bool knows_motion = false;
  // What all evidence says of a step of the pose. It is zero where the frame defines the origin.
  Matrix6d pose_information = Matrix6d::Zero();
  double turn_rate_sigma = 0;  // As in FrameHistory.

  const MotionMap& motion() const { return motion_estimator.motion(); }
};

// With the probability of motion, which is taken as certain on what is masked.
RgbdImage StillRgbdOf(const TrackedFrame& frame, const Grid& grid, const DepthSource& depth);

}  // namespace stillmap
