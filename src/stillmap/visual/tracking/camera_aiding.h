#pragma once

#include <optional>
#include <string>
#include <vector>

#include "stillmap/map/correction.h"
#include "stillmap/map/tied_pose.h"
#include "stillmap/prediction/predictor.h"
#include "stillmap/prediction/start_up.h"

namespace stillmap {

// A camera's use of the predictor. It lets the IMU carry the pose once a stretch of track agrees
// with it, and the odometry until then. Without either, it has nothing to say.
class CameraAiding {
 public:
  CameraAiding(Predictor& predictor, const Pose& rig_from_camera);

  // For the tracker, in this order. The prediction's information is zero while nothing carries it.
  void Follow(const Correction& correction);
  PoseMeasurement Predict(Time time, double scene_metres);
  // Whether the prediction is good enough to stand in for the camera.
  bool CanCarry() const;
  // An IMU is proven by its audit, and an odometry by stating its covariance. Until then the
  // prediction has only a share of its weight, so that the camera stays an independent witness; and
  // a camera that disagrees is believed.
  double Share() const;
  bool HasVeto() const;
  void Correct(const PoseMeasurement& prediction, double share, const Pose& camera_from_world,
               const Matrix6d& information);
  // A track has begun, or has ended.
  void Begin(Time time, const Pose& camera_from_world);
  void Stop();

  // camera_from_world of a first camera whose IMU is at the origin, with z up as far as a moment's
  // readings tell.
  Pose LevelPose(Time time) const;

  // Gives a keyframe that has just been added the inertial state.
  void OnKeyframe(Map& map, KeyframeId id, bool is_measured);

  // Call for each frame whose pose was measured. An odometry that states no covariance is used only
  // while its motion agrees with the camera's. False if it has just disagreed.
  bool AuditOdometry(const Map& map, const TiedPose& pose);
  // Call for each frame whose pose was measured. Gives the start-up when it has succeeded, for
  // Start.
  std::optional<InertialStart> Observe(const Map& map, const TiedPose& pose);
  // The map must be in metres by now. Also gives this visit's keyframes their states.
  void Start(Map& map, const TiedPose& pose, const InertialState& state);

  const std::string& fault() const { return predictor_.audit().fault(); }
  bool has_started() const { return has_started_; }

 private:
  void Anchor(const Pose& camera_from_world);
  void SetInertia(Map& map, KeyframeId id, const InertialState& state) const;

  Predictor& predictor_;
  Pose camera_from_body_;
  Time time_{};  // Of the current frame.
  bool has_started_ = false;
  bool odometry_agrees_ = false;
  std::optional<TiedPose> odometry_audited_at_;
  KeyframeId first_own_keyframe_ = -1;
  std::vector<TiedPose> recent_;  // Of the present track, some way apart.
  std::vector<StampedPose> recent_poses_;
};

}  // namespace stillmap
