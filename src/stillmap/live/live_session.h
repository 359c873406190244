#pragma once

#include <memory>

#include "stillmap/live/image_intake.h"
#include "stillmap/live/map_snapshot.h"
#include "stillmap/slam/session.h"

namespace stillmap {

// Turns what a program gives, piece by piece, into the messages of a Session. The first frame or
// scan settles the sensors. After an InputError it goes on as if that piece had not been given.
class LiveSession {
 public:
  explicit LiveSession(SessionSettings settings, KnownSensors known = {});

  bool is_set_up() const { return rig_.has_value(); }
  // It counts only until then.
  void SetKnownSensors(KnownSensors known) { known_ = std::move(known); }
  Time imu_time_offset() const {
    return rig_ && rig_->Has(kImuId) ? rig_->at(kImuId).time_offset : Time();
  }

  void AddImu(const ImuSample& sample);
  void AddOdometry(const StampedPose& start_from_body);
  FrameResult AddFrame(const FrameSources& images);
  FrameResult AddScan(LidarScan scan, Time stamp);

  const Session& session() const { return *session_; }
  // Of the last frame, or empty unless that was tracked.
  GreyImage RenderMotion() const;
  // Those of the last scan.
  std::vector<ColouredPoint> MovingPoints() const;
  MapSnapshot TakeSnapshot() const;

  // Ends a visit with the last adjustment. The next frame begins another in the same map.
  SlamResult Finish();
  // Goes back to how it was made, with the map that was given or with none.
  void Reset();
  // It changes with each of those two, and when time starts anew.
  int visit() const { return visits_before_reset_ + session_->finished_visits(); }

  Warnings TakeWarnings();
  // See Calibration. Known once a frame has come.
  Pose camera_from_named() const { return intake_ ? intake_->camera_from_named() : Pose(); }

 private:
  std::unique_ptr<Session> NewSession() const;
  void SetUpCameras(const FrameSources& first);
  void SetUpLidar(const LidarScan& first);
  void SetSensors(const Rig& rig, FrontendFactory frontend);

  SessionSettings settings_;
  KnownSensors known_;
  Warnings warnings_;
  std::shared_ptr<MapFiles> files_;
  SavedMap saved_;
  std::unique_ptr<Session> session_ = NewSession();
  int visits_before_reset_ = 0;

  std::optional<Rig> rig_;
  std::unique_ptr<ImageIntake> intake_;
  Message scan_;
  bool has_odometry_ = false;
  bool is_tracked_ = false;  // The last frame.
};

}  // namespace stillmap
