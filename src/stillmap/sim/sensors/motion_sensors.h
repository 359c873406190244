#pragma once

#include "stillmap/sim/robots/robot_log.h"

namespace stillmap::sim {

// Exact, at the sensor's mount, so with the lever arm's share.
ImuSample MeasureImu(const RobotLog& log, const SensorSpec& sensor, Time time);

// Gives the wheels' rates from the speeds forward and to the left, and the turn rate. A wheel that
// the robot lacks has zeros.
Eigen::Matrix3d WheelsFromMotion(RobotKind kind);
Eigen::Vector3d WheelRates(RobotKind kind, const JointState& state);

// Exact, since wheels do not slip. It counts from time 0, and must be read in order of time.
class Odometer {
 public:
  explicit Odometer(RobotKind kind) : kind_(kind) {}

  Odometry Read(const RobotLog& log, Time time);

 private:
  RobotKind kind_;
  double seconds_ = 0;
  Eigen::Vector3d wheel_angles_ = Eigen::Vector3d::Zero();
};

}  // namespace stillmap::sim
