#include "stillmap/lidar/sweep_belief.h"

#include "stillmap/optim/link.h"

namespace stillmap::lidar {
namespace {

constexpr int kAccelerationRow = 0;
constexpr int kNilRow = 3;
constexpr int kRateRow = 6;
constexpr int kStepRow = 12;

// Takes a sweep's errors to another frame on the same rig.
Eigen::MatrixXd ToFrame(const Pose& other_from_own) {
  Eigen::MatrixXd change = Eigen::MatrixXd::Identity(18, 18);
  change.block(kAccelerationRow, kAccelerationRow, 3, 3) = other_from_own.rotation;
  for (const int row : {kRateRow, kStepRow}) change.block(row, row, 6, 6) = Adjoint(other_from_own);
  return change;
}

// Takes a sweep's errors to the predictor's order and signs. Its transpose is its inverse.
Eigen::MatrixXd Reordering() {
  Eigen::MatrixXd change = Eigen::MatrixXd::Zero(18, 18);
  change.block(0, kStepRow, 6, 6).diagonal().setConstant(-1);
  change.block(MotionBelief::kVelocityRow, kRateRow, 3, 3).setIdentity();
  change.block(MotionBelief::kGravityRow, kAccelerationRow, 3, 3).setIdentity();
  change.block(MotionBelief::kBiasRow, kRateRow + 3, 3, 3).diagonal().setConstant(-1);
  change.block(MotionBelief::kBiasRow + 3, kNilRow, 3, 3).setIdentity();
  return change;
}

// The predictor's velocity and gravity are in the body's axes, and so share an error of those. The
// opposite `sign` gives the inverse.
Eigen::MatrixXd WithTurnedAxes(const InertialState& state, double sign) {
  Eigen::MatrixXd change = Eigen::MatrixXd::Identity(18, 18);
  change.block(MotionBelief::kVelocityRow, 3, 3, 3) = CrossMatrix(-sign * state.velocity);
  change.block(MotionBelief::kGravityRow, 3, 3, 3) = CrossMatrix(-sign * state.gravity);
  return change;
}

Eigen::MatrixXd Carried(const Eigen::MatrixXd& covariance,
                        std::initializer_list<Eigen::MatrixXd> changes) {
  Eigen::MatrixXd carried = covariance;
  for (const Eigen::MatrixXd& change : changes) {
    carried = change.lazyProduct(carried).eval();
    carried = carried.lazyProduct(change.transpose()).eval();
  }
  return carried;
}

}  // namespace

SweepBelief ForSweep(const MotionBelief& belief, const Pose& lidar_from_body, const Ride& ride) {
  return {belief.time, (lidar_from_body * belief.body_from_world).Inverse(), belief.kinematics,
          Carried(belief.covariance, {WithTurnedAxes(belief.kinematics.inertial, -1),
                                      Reordering().transpose(), ToFrame(lidar_from_body)}),
          ride};
}

MotionBelief ForPredictor(const SweepBelief& belief, const Pose& lidar_from_body) {
  return {belief.time, (belief.pose * lidar_from_body).Inverse(), belief.kinematics,
          Carried(belief.covariance, {ToFrame(lidar_from_body.Inverse()), Reordering(),
                                      WithTurnedAxes(belief.kinematics.inertial, 1)})};
}

}  // namespace stillmap::lidar
