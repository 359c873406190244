#pragma once

#include "stillmap/optim/pose_solver.h"
#include "stillmap/optim/preintegration.h"

namespace stillmap {

// Carries pose, velocity, gravity and biases from frame to frame. Its prediction joins the
// landmarks in the pose solver, and the solution then corrects all of its state: an iterated Kalman
// filter, in which only the pose is tied to the map's coordinates.
class InertialFilter {
 public:
  // Errors are a step of imu_from_world, then additions to velocity, gravity and bias.
  static constexpr int kSize = 18;
  using Matrix = Eigen::Matrix<double, kSize, kSize>;

  struct Estimate {
    Pose imu_from_world;
    InertialState state;
  };

  // Where `preintegrated` leads, and how errors carry over: those of the estimate, and those of
  // `preintegrated`.
  struct Advance {
    Estimate estimate;
    Matrix by_estimate;
    Eigen::Matrix<double, kSize, 9> by_preintegrated;
  };

  static Advance Advanced(const Estimate& estimate, const Preintegration& preintegrated);

  InertialFilter(const Pose& camera_from_imu, const Pose& camera_from_world,
                 const InertialState& state);

  void Propagate(const Preintegration& preintegrated);

  // Where the map should show the camera, if its landmarks are about `scene_metres` away.
  PoseMeasurement Prediction(double scene_metres) const;

  // Takes in the pose that agrees best with what was seen, and with `prediction` at `share` of its
  // weight. `information` is that of the former alone.
  void Correct(const PoseMeasurement& prediction, double share, const Pose& camera_from_world,
               const Matrix6d& information);

  // New landmarks have been placed from this pose, so against them it is exact.
  void Anchor(const Pose& camera_from_world);

  // Follows a change of the map.
  void Move(const Pose& camera_from_world, double scale);

  Pose CameraFromWorld() const { return camera_from_imu_ * estimate_.imu_from_world; }
  const InertialState& state() const { return estimate_.state; }
  double SigmaMetres() const { return std::sqrt(covariance_.diagonal().head<3>().maxCoeff()); }
  double SigmaRadians() const { return std::sqrt(covariance_.diagonal().segment<3>(3).maxCoeff()); }

 private:
  using Vector = Eigen::Matrix<double, kSize, 1>;

  void Change(const Vector& change);
  void HoldGravity();

  Pose camera_from_imu_;
  Estimate estimate_;
  Matrix covariance_;
};

}  // namespace stillmap
