#pragma once

#include "stillmap/prediction/motion_belief.h"

namespace stillmap::lidar {

// How smoothly the sensor has moved of late.
struct Ride {
  double last_seconds = 0;  // The span over which the last rates held.
  // How fast the rates have strayed from their predictions, as for Course::noise.
  Eigen::Array2d roughness = Eigen::Array2d::Zero();
};

// The predictor's belief at the end of a sweep, in the terms that a sweep is solved in.
struct SweepBelief {
  Time time{};
  Pose pose{};              // target_from_lidar
  Kinematics kinematics{};  // Of the predictor's body.
  // Of a step's steady acceleration, its rate and the step itself, in the LiDAR's axes. That
  // acceleration is what is wrong with gravity and the accelerometer's bias, and else is nil.
  Matrix18d covariance = Matrix18d::Identity();
  Ride ride{};
};

// Each undoes the other. The target is the predictor's world.
SweepBelief ForSweep(const MotionBelief& belief, const Pose& lidar_from_body, const Ride& ride);
MotionBelief ForPredictor(const SweepBelief& belief, const Pose& lidar_from_body);

}  // namespace stillmap::lidar
