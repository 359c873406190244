#pragma once

#include <optional>

#include "stillmap/core/frame.h"
#include "stillmap/imaging/depth_aligner.h"
#include "stillmap/imaging/image_aligner.h"
#include "stillmap/map/stage_times.h"
#include "stillmap/visual/depth/depth_source.h"
#include "stillmap/visual/options.h"
#include "stillmap/visual/tracking/camera_aiding.h"
#include "stillmap/visual/tracking/frame_history.h"
#include "stillmap/visual/tracking/pose_refiner.h"
#include "stillmap/visual/tracking/projector_dots.h"
#include "stillmap/visual/tracking/tracked_frame.h"

namespace stillmap {

// What the track's continuity alone says of a pose, so long after the last that was measured.
Matrix6d InformationAfterPredicting(double seconds);

// Finds each frame's pose in a map, and what moves in it.
class Tracker {
 public:
  Tracker(const Grid& grid, DepthSource& depth, CameraAiding& aiding, MotionMode mode,
          StageTimes& times);

  // Call first for each frame. The view may be given its masks.
  View& Begin(const Frame& frame);
  // Carries the track on. Nothing if there is none, or if the map cannot be found in the frame.
  std::optional<TrackedFrame> Track(const Map& map);
  // The same from a pose that descriptors gave, for a frame that Track refused.
  std::optional<TrackedFrame> TrackFrom(const Map& map, const Pose& guess);
  // Lets the IMU alone take the track through a frame that Track refused, if it can.
  std::optional<TrackedFrame> Carry(const Map& map);
  // Makes the prediction for a frame that cannot be used. Returns whether the IMU or odometry
  // carries it. There must be a track.
  bool Coast(Time time, const Map& map);

  // Lets the backgrounds that the last tracked frame was compared with learn from it.
  void TeachBackgrounds(Map& map);

  // The frame last given to Track, as a camera at rest would have seen it.
  const View& ViewAtRest();
  // False if the IMU is sure that the camera is elsewhere.
  bool Allows(const Map& map, KeyframeId near, const Pose& camera_from_keyframe) const;
  // Each begins a new track with that view: in no map, or where it was recognised.
  TrackedFrame Start(const Pose& camera_from_world);
  TrackedFrame Resume(const Map& map, KeyframeId near, const PoseMeasurement& found);
  void Stop();
  bool HasTrack() const { return reference_ >= 0; }

  // camera_from_world of the frame last given to Track, from the motion before it.
  const Pose& prediction() const { return prediction_; }
  // Of the frame last tracked.
  const MotionMap& motion() const { return motion_.motion(); }
  const View& view() const { return history_.previous().view; }

  // The track hangs on this keyframe, and follows it when the map moves.
  void SetReference(const Map& map, KeyframeId id);

  void FollowMap(const Map& map);

 private:
  void HangOn(const Map& map, KeyframeId id);
  void Predict(const Map& map);
  std::optional<Fix> Locate(const Map& map);
  std::optional<TrackedFrame> Conclude(const Fix& located, const Map& map);
  TrackedFrame BeginTrack(const Pose& camera_from_world);
  std::optional<Fix> LocateWithDepth(const Map& map, const Pose& guess);
  Fix Steadied(Fix fix, const Map& map);
  std::optional<PoseMeasurement> AlignDepth(const Map& map, const Pose& guess);
  std::optional<PoseMeasurement> AlignDepthFromAfar(const Pose& guess);
  std::optional<PoseMeasurement> AlignDepthWith(const StillLayer& layer,
                                                const Pose& layer_from_world, const Pose& guess,
                                                DepthAligner::Reach reach);
  double SceneScale() const;
  bool IsCertain(const Matrix6d& information, double share = 1) const;
  std::optional<Fix> LocateAfterLongStep(const Map& map);
  bool IsExpected(const Fix& fix) const;
  bool ShowsOtherPattern(const Fix& fix);
  Pose Guess(int attempt, const Map& map);
  Fix MatchFrom(const Pose& guess, const Map& map, const PoseMeasurement& measured = {});
  ShotPrior MakePrior(const Vector6d& velocity, const Readout& readout) const;
  void EstimateMotion(const Map& map, const Shot& shot);
  Fix Reweigh(const Fix& fix);
  TrackedFrame Accept(const Fix& fix);
  Time Elapsed() const { return history_.current().view.time - history_.previous().view.time; }

  const Grid& grid_;
  DepthSource& depth_;
  CameraAiding& aiding_;
  MotionMode mode_;
  StageTimes& times_;

  FrameHistory history_;
  Pose prediction_;
  PoseMeasurement inertial_;
  Time started_{};
  Time last_measured_{};
  double unlinked_blind_seconds_ = 0;  // The longest prediction since the last keyframe.
  double position_sigma_ = 0;  // Of the last frame, in its worst axis. 0 unless it was measured.
  KeyframeId reference_ = -1;
  double reference_growth_ = 1;
  Pose reference_from_world_;  // When the history last followed it.
  Neighbourhood neighbourhood_;

  ProjectorDots dots_{grid_};
  ImageAligner image_aligner_;
  DepthAligner depth_aligner_;
  PoseRefiner refiner_;
  MotionEstimator motion_;
  std::vector<KeyframeId> compared_;  // Whose backgrounds have yet to learn.
  std::vector<CellEvidence> landmark_evidence_;
  Image<Surface> keyframe_surfaces_;
  Image<float> nothing_ignored_;
};

}  // namespace stillmap
