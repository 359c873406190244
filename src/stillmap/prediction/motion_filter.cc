#include "stillmap/prediction/motion_filter.h"

#include "stillmap/optim/link.h"

#include "stillmap/core/definite.h"

namespace stillmap {
namespace {

using Vector18d = Eigen::Matrix<double, 18, 1>;

constexpr int kVelocityRow = MotionBelief::kVelocityRow;
constexpr int kGravityRow = MotionBelief::kGravityRow;

// The angle by which the map misplaces a sensor from one frame to the next.
constexpr double kMapJitterRadians = 4e-4;
// Each frame sees the same landmarks with much the same errors. This share of what it tells is new.
constexpr double kNewsShare = 0.2;
// The map's own drift, per root second. Its scale may be off too.
constexpr double kDriftMetres = 0.001;
constexpr double kDriftRadians = 3e-4;
constexpr double kDriftShare = 0.01;
// Wheels do not notice how the body shakes from one frame to the next.
constexpr double kShakeMetres = 0.005;
constexpr double kShakeRadians = 0.003;

void ApplyChange(const Vector18d& change, MotionBelief& belief) {
  InertialState& state = belief.kinematics.inertial;
  belief.body_from_world = belief.body_from_world.Stepped(change.head<6>());
  state.velocity += change.segment<3>(kVelocityRow);
  state.gravity += change.segment<3>(kGravityRow);
  state.bias += change.segment<6>(MotionBelief::kBiasRow);
}

// As a measurement of its strength.
void HoldGravity(MotionBelief& belief) {
  constexpr double kStrengthSigma = 0.05;
  const Eigen::Vector3d& gravity = belief.kinematics.inertial.gravity;
  const Eigen::Vector3d down = gravity.normalized();
  const Vector18d shared = belief.covariance.middleCols<3>(kGravityRow).lazyProduct(down);
  const Vector18d gain =
      shared / (down.dot(shared.segment<3>(kGravityRow)) + kStrengthSigma * kStrengthSigma);
  ApplyChange(gain * (kGravity - gravity.norm()), belief);
  belief.covariance -= gain.lazyProduct(shared.transpose());
}

}  // namespace

ImuStep StepByImu(const InertialState& state, const Preintegration& measured) {
  const auto& [velocity, gravity, bias] = state;
  const double t = measured.seconds;
  const Pose now_from_then =
      Pose{measured.rotation, velocity * t + gravity * t * t / 2 + measured.position}.Inverse();
  const Eigen::Matrix3d& back = now_from_then.rotation;
  return {now_from_then,
          {back * (velocity + gravity * t + measured.velocity), back * gravity, bias}};
}

ImuStepJacobians JacobiansOf(const ImuStep& step, const Preintegration& measured) {
  const double t = measured.seconds;
  const Eigen::Matrix3d& back = step.now_from_then.rotation;
  ImuStepJacobians jacobians{Matrix18d::Identity(), Eigen::Matrix<double, 18, 9>::Zero()};
  auto& [by, by_measurements] = jacobians;
  by_measurements.block<3, 3>(0, 6) = -back;
  by_measurements.block<3, 3>(3, 0) = -Eigen::Matrix3d::Identity();
  by_measurements.block<3, 3>(kVelocityRow, 0) = CrossMatrix(step.state.velocity);
  by_measurements.block<3, 3>(kVelocityRow, 3) = back;
  by_measurements.block<3, 3>(kGravityRow, 0) = CrossMatrix(step.state.gravity);

  by.topLeftCorner<6, 6>() = Adjoint(step.now_from_then);
  by.block<3, 3>(0, kVelocityRow) = -back * t;
  by.block<3, 3>(0, kGravityRow) = -back * t * t / 2;
  by.block<3, 3>(kVelocityRow, kVelocityRow) = by.block<3, 3>(kGravityRow, kGravityRow) = back;
  by.block<3, 3>(kVelocityRow, kGravityRow) = back * t;
  by.rightCols<6>() += by_measurements.lazyProduct(measured.by_bias);
  return jacobians;
}

MotionBelief BeliefAfterStartUp(Time time, const Pose& body_from_world,
                                const InertialState& state) {
  const auto all = [](double sigma) { return Eigen::Vector3d::Constant(sigma); };
  Vector18d sigmas;
  sigmas << all(0.003), all(0.001), all(0.05 + 0.05 * state.velocity.norm()), all(0.3), all(0.005),
      all(0.2);
  return {time, body_from_world, {state}, sigmas.cwiseAbs2().asDiagonal()};
}

void PropagateByImu(const Preintegration& measured, MotionBelief& belief) {
  const ImuStep step = StepByImu(belief.kinematics.inertial, measured);
  const auto [by_belief, by_measurements] = JacobiansOf(step, measured);
  belief.body_from_world = (step.now_from_then * belief.body_from_world).Stepped(Vector6d::Zero());
  belief.kinematics.inertial = step.state;
  const Matrix18d carried = by_belief.lazyProduct(belief.covariance);
  const Eigen::Matrix<double, 18, 9> added = by_measurements.lazyProduct(measured.covariance);
  belief.covariance =
      carried.lazyProduct(by_belief.transpose()) + added.lazyProduct(by_measurements.transpose());
  const double speed = step.state.velocity.norm();
  auto variances = belief.covariance.diagonal();
  variances.head<3>().array() += std::pow(kDriftMetres + kDriftShare * speed, 2) * measured.seconds;
  variances.segment<3>(3).array() += kDriftRadians * kDriftRadians * measured.seconds;
  variances.tail<6>() += measured.bias_variance;
}

void PropagateByOdometry(const Pose& now_from_then, const Matrix6d& covariance,
                         MotionBelief& belief) {
  belief.body_from_world = (now_from_then * belief.body_from_world).Stepped(Vector6d::Zero());
  Matrix18d by_belief = Matrix18d::Identity();
  by_belief.topLeftCorner<6, 6>() = Adjoint(now_from_then);
  const Matrix18d carried = by_belief.lazyProduct(belief.covariance);
  belief.covariance = carried.lazyProduct(by_belief.transpose());
  belief.covariance.topLeftCorner<6, 6>() += covariance;
  auto variances = belief.covariance.diagonal();
  variances.head<3>().array() += kShakeMetres * kShakeMetres;
  variances.segment<3>(3).array() += kShakeRadians * kShakeRadians;
}

PoseMeasurement PredictedPose(const MotionBelief& belief, const Pose& sensor_from_body,
                              double scene_metres) {
  const Matrix6d to_sensor = Adjoint(sensor_from_body);
  Matrix6d covariance = to_sensor * belief.covariance.topLeftCorner<6, 6>() * to_sensor.transpose();
  covariance.diagonal().head<3>().array() += std::pow(kMapJitterRadians * scene_metres, 2);
  covariance.diagonal().tail<3>().array() += kMapJitterRadians * kMapJitterRadians;
  return {sensor_from_body * belief.body_from_world, InvertDefinite(covariance)};
}

void CorrectByPose(const Pose& sensor_from_body, const PoseMeasurement& prediction, double share,
                   const PoseMeasurement& solved, MotionBelief& belief) {
  Matrix18d& covariance = belief.covariance;
  const Matrix6d by_step = Adjoint(sensor_from_body).transpose() * prediction.information;
  const Eigen::Matrix<double, 18, 6> gain = covariance.leftCols<6>().lazyProduct(by_step);
  const Matrix6d posterior =
      InvertDefinite(prediction.information + kNewsShare * solved.information);
  const Vector6d surprise =
      (solved.camera_from_world * prediction.camera_from_world.Inverse()).ToStep();
  const Vector6d step =
      kNewsShare * posterior * (share * prediction.information + solved.information) * surprise;
  const Matrix6d learnt = InvertDefinite(prediction.information) - posterior;
  const Eigen::Matrix<double, 18, 6> spread = gain.lazyProduct(learnt);
  covariance -= spread.lazyProduct(gain.transpose());
  ApplyChange(gain.lazyProduct(step), belief);
  if (belief.KnowsGravity()) HoldGravity(belief);
  covariance = ((covariance + covariance.transpose()) / 2).eval();
}

}  // namespace stillmap
