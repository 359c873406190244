#pragma once

#include <optional>

#include "stillmap/map/correction.h"
#include "stillmap/optim/pose_solver.h"

namespace stillmap {

// How the camera has moved since the frame before, by a robot's own sensors.
struct OdometryStep {
  Pose camera_from_last;
  Matrix6d covariance = Matrix6d::Zero();  // Of a step applied to that.
};

// Carries the camera's pose from frame to frame by odometry. Without any, it has nothing to say.
class OdometryFilter {
 public:
  // New landmarks are placed from this pose, so against them it is exact.
  void Anchor(const Pose& camera_from_world);
  void Stop() { camera_from_world_.reset(); }

  void Add(const OdometryStep& step);
  // Takes the pose that agrees best with the prediction and with what was seen. `information` is
  // that of the latter alone.
  void Correct(const Pose& camera_from_world, const Matrix6d& information);
  void Follow(const Correction& correction);

  bool IsRunning() const { return has_odometry_ && camera_from_world_; }
  PoseMeasurement Prediction() const;

 private:
  bool has_odometry_ = false;
  std::optional<Pose> camera_from_world_;
  Matrix6d covariance_ = Matrix6d::Zero();
};

}  // namespace stillmap
