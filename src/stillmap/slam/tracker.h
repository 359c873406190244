#pragma once

#include <optional>

#include "stillmap/core/frame.h"
#include "stillmap/map/map.h"
#include "stillmap/motion/motion_estimator.h"
#include "stillmap/slam/frame_history.h"
#include "stillmap/slam/landmark_matcher.h"
#include "stillmap/slam/nearby_keyframes.h"
#include "stillmap/slam/options.h"
#include "stillmap/slam/stage_times.h"
#include "stillmap/slam/support.h"
#include "stillmap/vision/image_aligner.h"

namespace stillmap {

// A frame with a measured pose. Its references hold until the tracker is next used.
struct TrackedFrame {
  const View& view;
  Shot shot;
  Vector6d velocity;
  const Matches& matches;
  int inliers;
  const MotionMap& motion;
  double keyframe_similarity;  // As NearbyKeyframes::similarity.
};

// Finds each frame's pose in a map, and what moves in it. It never changes the map.
class Tracker {
 public:
  Tracker(const RgbdSensor& sensor, const Grid& grid, MotionMode mode, StageTimes& times);

  // Begins a new track, with `frame` at the given pose.
  TrackedFrame Start(const RgbdFrame& frame, const Pose& camera_from_world);
  // Nothing if the map cannot be found in the frame.
  std::optional<TrackedFrame> Track(const RgbdFrame& frame, const Map& map);
  // camera_from_world of the frame last given to Track, from the motion before it.
  const Pose& prediction() const { return prediction_; }
  // Of the frame last tracked.
  const MotionMap& motion() const { return motion_.motion(); }

  // These keep the tracker in step with the map.
  void OnKeyframeAdded(KeyframeId id);
  void OnKeyframeRemoved(KeyframeId id);
  void OnWorldMoved(const Pose& old_from_new) { history_.MoveWorld(old_from_new); }

 private:
  struct Fix {
    Shot shot;
    ShotPrior prior{};
    int inliers = 0;
    Support support{};
  };

  void PrepareImages(const RgbdFrame& frame);
  std::optional<Fix> Locate(const RgbdFrame& frame, const Map& map);
  bool IsExpected(const Fix& fix) const;
  Pose Guess(int attempt, const Map& map);
  Pose AlignTo(const View& reference, const Pose& reference_from_world, const Image<float>& ignored,
               const Pose& guess);
  Fix MatchFrom(const Pose& guess, const RgbdFrame& frame, const Map& map);
  ShotPrior MakePrior(const Vector6d& velocity, const Readout& readout) const;
  void EstimateMotion(const Map& map, const Shot& shot);
  Fix Reweigh(const Fix& fix);
  Fix MarkInliers(const Shot& shot, const ShotPrior& prior);
  TrackedFrame Accept(const Fix& fix);

  const RgbdSensor& sensor_;
  const Grid& grid_;
  MotionMode mode_;
  StageTimes& times_;

  FrameHistory history_;
  Pose prediction_;
  bool lost_ = false;
  KeyframeId tried_keyframe_ = 0;
  ImageAligner aligner_;
  NearbyKeyframes nearby_;
  LandmarkMatcher matcher_;
  MotionEstimator motion_;
  Image<float> nothing_ignored_;
};

}  // namespace stillmap
