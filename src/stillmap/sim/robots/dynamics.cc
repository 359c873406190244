#include "stillmap/sim/robots/dynamics.h"

#include <array>

namespace stillmap::sim {
namespace {

using Eigen::Vector2d;

constexpr double kMaxAcceleration = 2;         // m/s^2
constexpr double kMaxAngularAcceleration = 3;  // rad/s^2
// The motors' lag, which keeps acceleration continuous.
constexpr double kLagSeconds = 0.02;
// A contact is a damped spring, as stiff as the step allows: 0.5 m/s stops within 7 mm.
constexpr double kStiffness = 2500;  // 1/s^2
constexpr double kDamping = 70;      // 1/s

Vector2d Forward(double yaw) { return {std::cos(yaw), std::sin(yaw)}; }
Vector2d Left(double yaw) { return {-std::sin(yaw), std::cos(yaw)}; }

Eigen::Vector3d Push(const JointState& state, std::span<const Contact> contacts) {
  Eigen::Vector3d push = Eigen::Vector3d::Zero();
  for (const Contact& contact : contacts) {
    const Eigen::Vector3d normal = contact.normal.cast<double>();
    const double parting = normal.dot(state.velocity.head<3>().matrix());
    push += std::max(kStiffness * contact.depth - kDamping * parting, 0.) * normal;
  }
  return push;
}

JointState Integrate(const JointState& state, const Joints& acceleration, double dt) {
  const Joints jerk = (acceleration - state.acceleration) / kStepSeconds;
  return {state.position + dt * (state.velocity + dt * (state.acceleration / 2 + dt * jerk / 6)),
          state.velocity + dt * (state.acceleration + dt * jerk / 2),
          state.acceleration + dt * jerk};
}

JointState AlongHeading(JointState state) {
  const Vector2d forward = Forward(state.position[kYaw]);
  state.velocity.head<2>() << forward.dot(state.velocity.head<2>().matrix()), 0;
  state.acceleration.head<2>() << forward.dot(state.acceleration.head<2>().matrix()), 0;
  return state;
}

// The inverse of AlongHeading after a step, with the position from Simpson's rule.
JointState Roll(const JointState& rolling, const Joints& acceleration) {
  const auto velocity = [](const JointState& s) -> Vector2d {
    return s.velocity[kX] * Forward(s.position[kYaw]);
  };
  const JointState middle = Integrate(rolling, acceleration, kStepSeconds / 2);
  const JointState end = Integrate(rolling, acceleration, kStepSeconds);
  const double yaw = end.position[kYaw];
  JointState next = end;
  next.position.head<2>() =
      rolling.position.head<2>().matrix() +
      kStepSeconds / 6 * (velocity(rolling) + 4 * velocity(middle) + velocity(end));
  next.velocity.head<2>() = velocity(end);
  next.acceleration.head<2>() =
      end.acceleration[kX] * Forward(yaw) + end.velocity[kX] * end.velocity[kYaw] * Left(yaw);
  return next;
}

}  // namespace

std::span<const Ball> ShapeOf(RobotKind kind) {
  static constexpr std::array<Ball, 4> kBalls = {
      {{0, 0.21F}, {0.28F, 0.23F}, {0.68F, 0.12F}, {0.3F, 0.25F}}};
  if (Flies(kind)) return std::span(kBalls).first(1);
  return kind == RobotKind::kOmni ? std::span(kBalls).subspan(1, 2) : std::span(kBalls).last(1);
}

Dynamics::Dynamics(const RobotSpec& spec, const AlignedBox3f& limits)
    : rolls_(spec.kind == RobotKind::kDifferential), gains_(spec.pid) {
  lowest_ << limits.min().cast<double>(), -kMaxTilt, -kMaxTilt, -INFINITY, -INFINITY;
  highest_ << limits.max().cast<double>(), kMaxTilt, kMaxTilt, INFINITY, INFINITY;
  const double tilt = spec.kind == RobotKind::kDrone ? spec.max_tilt_rate : 0;
  max_speed_ << spec.max_speed, spec.max_speed, Flies(spec.kind) ? spec.max_speed : 0, tilt, tilt,
      spec.max_turn_rate, spec.kind == RobotKind::kOmni ? spec.max_turn_rate : 0;
}

Joints Dynamics::WantedVelocity(const JointState& state, const Setpoint& setpoint) const {
  const double position_gain = gains_[0] / 4;
  const double yaw = state.position[kYaw];
  Joints wanted = setpoint.velocity;
  if (setpoint.position) {
    Joints error = *setpoint.position - state.position;
    for (const Joint joint : {kYaw, kPan}) error[joint] = WrapAngle(error[joint]);
    wanted += position_gain * error;
  } else {
    wanted.head<2>() = Vector2d(wanted[kX] * Forward(yaw) + (rolls_ ? 0 : wanted[kY]) * Left(yaw));
  }
  // Joints brake for their limits as they would for a target.
  wanted = wanted.min(position_gain * (highest_ - state.position))
               .max(position_gain * (lowest_ - state.position));
  if (rolls_) Steer(state, setpoint, wanted);
  // Scaling keeps the direction of travel.
  wanted.head<2>() /= std::max(wanted.head<2>().abs().maxCoeff() / max_speed_[kX], 1.);
  return wanted.min(max_speed_).max(-max_speed_);
}

// Turns towards the way that the robot should go, or once it is there, to the setpoint's yaw.
void Dynamics::Steer(const JointState& state, const Setpoint& setpoint, Joints& wanted) const {
  constexpr double kArrivalSpeed = 0.04;
  const double yaw = state.position[kYaw];
  const Vector2d way(Forward(yaw).dot(wanted.head<2>().matrix()),
                     Left(yaw).dot(wanted.head<2>().matrix()));
  wanted.head<2>() << way.x(), 0;
  const bool is_under_way = way.norm() > kArrivalSpeed || !setpoint.velocity.head<2>().isZero();
  if (!setpoint.position || !is_under_way) return;
  const double bearing = std::atan2(way.y(), way.x());
  wanted[kYaw] = setpoint.velocity[kYaw] + gains_[0] / 4 * bearing;
  wanted[kX] = std::min(way.norm(), max_speed_[kX]) * std::pow(std::max(std::cos(bearing), 0.), 2);
}

Joints Dynamics::Control(const Joints& wanted, const JointState& state) {
  Joints limit = Joints::Constant(kMaxAngularAcceleration);
  limit.head<3>() = kMaxAcceleration;
  const Joints error = wanted - state.velocity;
  const Joints demand = gains_[0] * error + gains_[1] * integral_ - gains_[2] * drive_;
  // The integral rests while the motors are saturated.
  integral_ += (demand.abs() < limit).select(error * kStepSeconds, 0);
  drive_ += (demand.min(limit).max(-limit) - drive_) * (1 - std::exp(-kStepSeconds / kLagSeconds));
  return drive_;
}

JointState Dynamics::Step(const JointState& state, const Setpoint& setpoint,
                          std::span<const Contact> contacts) {
  const JointState own = rolls_ ? AlongHeading(state) : state;
  Joints acceleration = Control(WantedVelocity(state, setpoint), own);
  const Eigen::Vector3d push = Push(state, contacts);
  if (rolls_) {
    acceleration[kX] += Forward(state.position[kYaw]).dot(push.head<2>());
    return Roll(own, acceleration);
  }
  acceleration.head<3>() += (max_speed_.head<3>() > 0).select(push.array(), 0);
  return Integrate(state, acceleration, kStepSeconds);
}

}  // namespace stillmap::sim
