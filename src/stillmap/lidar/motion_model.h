#pragma once

#include <deque>
#include <optional>
#include <span>

#include "stillmap/core/rig.h"
#include "stillmap/core/trajectory.h"
#include "stillmap/prediction/imu_audit.h"

namespace stillmap::lidar {

// How the LiDAR moves at one instant, in its own axes.
struct Kinematics {
  Eigen::Vector3d velocity = Eigen::Vector3d::Zero();
  Eigen::Vector3d turn_rate = Eigen::Vector3d::Zero();
  Eigen::Vector3d gravity = Eigen::Vector3d::Zero();  // Zero until an IMU has measured it.
  // What must be added to the odometry's velocity, and to the gyroscope's or the odometry's turns.
  Eigen::Vector3d velocity_offset = Eigen::Vector3d::Zero();
  Eigen::Vector3d turn_rate_offset = Eigen::Vector3d::Zero();
  double measured_seconds = 0;  // For how long the forces have been averaged, beside an odometry.
};

// A predicted motion.
struct Course {
  std::vector<Pose> poses;  // Each start_from_lidar.
  Kinematics end;
  bool has_imu = false;
  bool has_odometry = false;
  // How fast the true velocity and rate of turn stray from it, as variances for each second.
  Eigen::Array2d noise = Eigen::Array2d::Zero();

  bool IsBallistic() const { return has_imu && !has_odometry; }

  // The kinematics at the end, once scans have corrected it: by a turn, by changes of the velocity
  // and the rate of turn, and by an acceleration. All are in the axes of the start.
  Kinematics Corrected(const Eigen::Matrix3d& turn, const Vector6d& change,
                       const Eigen::Vector3d& acceleration) const;
};

// Predicts by the IMU and the odometry wherever they have samples, and else by steady motion.
class MotionModel {
 public:
  explicit MotionModel(const Rig& rig) : rig_(rig), imu_(rig.imu.value_or(Imu()).noise) {}

  // Both throw InputError unless the time rises.
  void AddImu(const ImuSample& sample) { imu_.Add(sample); }
  void AddOdometry(const StampedPose& start_from_body);

  // From the first of the `times`, through the others.
  Course Predict(const Kinematics& start, std::span<const Time> times) const;

  // Holds the gyroscope against a turn that scans showed, and stops using it if it is faulty.
  void Check(Time begin, Time end, const Eigen::Vector3d& turn);
  const std::string& imu_fault() const { return audit_.fault(); }

 private:
  bool HasImu(Time begin, Time end) const;
  bool HasOdometry(Time begin, Time end) const;
  Pose OdometryAt(Time time) const;
  Pose Advance(Time begin, Time end, Course& course) const;

  Rig rig_;
  ImuStream imu_;
  ImuAudit audit_{"LiDAR"};
  std::deque<StampedPose> odometry_;  // Of the LiDAR.
};

}  // namespace stillmap::lidar
