#pragma once

#include <optional>
#include <string>
#include <vector>

#include "stillmap/map/tied_pose.h"
#include "stillmap/prediction/imu_audit.h"
#include "stillmap/prediction/inertial_filter.h"
#include "stillmap/prediction/start_up.h"
#include "stillmap/visual/tracking/odometry_filter.h"

namespace stillmap {

// The IMU's part in a run. It starts the filter once a stretch of track agrees with the IMU, and
// stops it for good if the IMU proves faulty. While there is no such filter, odometry takes its
// place. Without either, it has nothing to say.
class CameraAiding {
 public:
  explicit CameraAiding(const Rig& rig);

  void Add(const ImuSample& sample);
  // Only that counts which comes at the time of each frame, with its covariance.
  void Add(const Odometry& odometry);

  // The step per second from the last frame to the next, if these sensors alone can tell it.
  std::optional<Vector6d> VelocityBetween(Time last, Time next) const;

  // For the tracker, in this order. Predict carries the filter on to `time`; its information is
  // zero while there is no filter.
  void Follow(const Correction& correction);
  PoseMeasurement Predict(Time time, double scene_metres);
  // Whether the prediction is good enough to stand in for the camera.
  bool CanCarry() const;
  // Until the audit has passed, the prediction has only a share of its weight, so that the camera
  // stays an independent witness; and a camera that disagrees is believed.
  double Share() const;
  bool HasVeto() const { return filter_ ? audit_.HasPassed() : odometry_.IsRunning(); }
  void Correct(const PoseMeasurement& prediction, double share, const Pose& camera_from_world,
               const Matrix6d& information);
  // A track has begun, or has ended.
  void Begin(const Pose& camera_from_world) { odometry_.Anchor(camera_from_world); }
  void Stop();

  // camera_from_world of a first camera whose IMU is at the origin, with z up as far as a moment's
  // readings tell.
  Pose LevelPose(Time time) const;

  // Gives a keyframe that has just been added the filter's state.
  void OnKeyframe(Map& map, KeyframeId id, bool is_measured);

  // Call for each frame whose pose was measured. Gives the start-up when it has succeeded, for
  // Start.
  std::optional<InertialStart> Observe(const Map& map, const TiedPose& pose);
  // The map must be in metres by now. Also gives this visit's keyframes their states.
  void Start(Map& map, const TiedPose& pose, const InertialState& state);

  const std::string& fault() const { return audit_.fault(); }
  bool has_started() const { return has_started_; }

 private:
  void SetInertia(Map& map, KeyframeId id, const InertialState& state) const;

  Pose camera_from_imu_;
  std::optional<ImuStream> stream_;
  ImuAudit audit_;
  std::optional<InertialFilter> filter_;
  OdometryFilter odometry_;
  std::optional<Pose> camera_from_body_;
  std::optional<Pose> start_from_camera_;  // By the last odometry.
  std::optional<Pose> last_odometry_step_;
  Time filter_time_{};
  bool has_started_ = false;
  KeyframeId first_own_keyframe_ = -1;
  std::vector<TiedPose> recent_;  // Of the present track, some way apart.
  std::vector<StampedPose> recent_poses_;
};

}  // namespace stillmap
