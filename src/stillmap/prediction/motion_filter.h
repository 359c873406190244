#pragma once

#include "stillmap/optim/pose_solver.h"
#include "stillmap/prediction/motion_belief.h"

// The predictor's iterated Kalman filter. Its prediction joins a sensor's own terms in the pose
// solver, and the solution then corrects all of its state.
namespace stillmap {

struct ImuStep {
  Pose now_from_then;
  InertialState state;
};

// How errors carry over a step: those of the belief, and those of the measurements.
struct ImuStepJacobians {
  Matrix18d by_belief;
  Eigen::Matrix<double, 18, 9> by_measurements;
};

// The measurements must have the state's biases taken off.
ImuStep StepByImu(const InertialState& state, const Preintegration& measured);
ImuStepJacobians JacobiansOf(const ImuStep& step, const Preintegration& measured);

// As uncertain as a start-up leaves it.
MotionBelief BeliefAfterStartUp(Time time, const Pose& body_from_world, const InertialState& state);

// These two leave the belief's time to the caller.
void PropagateByImu(const Preintegration& measured, MotionBelief& belief);
void PropagateByOdometry(const Pose& now_from_then, const Matrix6d& covariance,
                         MotionBelief& belief);

// Where the map should show a sensor, if what that sees is about `scene_metres` away.
PoseMeasurement PredictedPose(const MotionBelief& belief, const Pose& sensor_from_body,
                              double scene_metres);
// `solved` is the sensor's pose that agrees best with what it saw, and with `prediction` at `share`
// of its weight. Its information is that of the former alone.
void CorrectByPose(const Pose& sensor_from_body, const PoseMeasurement& prediction, double share,
                   const PoseMeasurement& solved, MotionBelief& belief);

}  // namespace stillmap
