#pragma once

#include "stillmap/lidar/gicp.h"
#include "stillmap/lidar/sweep_belief.h"
#include "stillmap/lidar/thin_scan.h"
#include "stillmap/prediction/predictor.h"

namespace stillmap::lidar {

// The path of one sweep, as an iterated Kalman filter finds it. A predicted course is corrected by
// steps at a few knots, which are linear between them. The prior holds their rate steady, but has
// heavy tails, so a smooth ride is smoothed and a sudden turn is followed.
class SweepEstimate {
 public:
  SweepEstimate(const SweepBelief& last, const ThinScan& scan, const Predictor& predictor,
                const Pose& lidar_from_body);

  SweepPath Path() const;
  Pose PoseAt(Time time) const;
  Time MiddleTime() const { return start_ + FromSeconds((times_[1] + times_.back()) / 2); }
  bool has_odometry() const { return course_.aids.odometry; }
  bool has_imu() const { return course_.aids.imu; }
  // Against gravity if that is measured, and else the sensor's own z.
  Eigen::Vector3d Up() const;
  // The standard deviation of the prediction for the sweep's middle.
  Vector6d ExpectedError() const;

  // Makes the middle of the sweep take a step, by a change that grows evenly since the last belief.
  void Shift(const Vector6d& step);
  // Takes all poses into another frame. There must be no correction yet.
  void Rebase(const Pose& new_from_old);

  // The correction in the middle of each slice.
  std::vector<Vector6d> SliceSteps() const;
  // One step of Gauss and Newton, with equations that were linearised at the present correction.
  void Improve(std::span<const NormalEquations> slices);

  SweepBelief Conclude() const;

 private:
  // The knot before a time, and how far that time is on the way to the next.
  std::pair<int, double> KnotBefore(double seconds) const;
  Vector6d StepAt(double seconds) const;
  Pose PoseOfNode(std::size_t node) const;
  // The rate after a knot, and its unexplained change there, as linear functions of the blocks of
  // unknowns.
  Eigen::RowVectorXd RateAfter(int knot) const;
  Eigen::RowVectorXd BendAt(int knot) const;
  double SecondsAround(int knot) const;
  Eigen::Array2d Noise() const;
  Kinematics KinematicsAtEnd() const;
  Eigen::MatrixXd PriorInformation() const;
  auto Blocks() const { return unknowns_.reshaped(6, unknowns_.size() / 6); }

  SweepBelief last_;
  Pose lidar_from_body_;
  Time start_;
  // Both in seconds since `start_`, and from the last belief on. The other times are the slices'
  // borders.
  std::vector<double> times_;
  std::vector<double> knots_;
  Course course_;
  Matrix18d first_information_;
  // In blocks of six, in the target's axes: the acceleration, the rate before the first knot, and
  // each knot's step.
  Eigen::VectorXd unknowns_;
  Eigen::MatrixXd information_;
};

}  // namespace stillmap::lidar
