#pragma once

#include <span>

#include "stillmap/sim/robots/robot_log.h"
#include "stillmap/sim/scene/contact.h"

namespace stillmap::sim {

inline constexpr double kMaxTilt = Radians(25);

constexpr bool Flies(RobotKind kind) { return kind <= RobotKind::kLevelDrone; }

std::span<const Ball> ShapeOf(RobotKind kind);

// The controller and the motion of one robot's joints. There is no model of rotors, air or slip.
class Dynamics {
 public:
  Dynamics(const RobotSpec& spec, const AlignedBox3f& limits);

  // Acceleration is linear over the step, so position, velocity and acceleration agree exactly.
  JointState Step(const JointState& state, const Setpoint& setpoint,
                  std::span<const Contact> contacts);

 private:
  Joints WantedVelocity(const JointState& state, const Setpoint& setpoint) const;
  void Steer(const JointState& state, const Setpoint& setpoint, Joints& wanted) const;
  Joints Control(const Joints& wanted, const JointState& state);

  bool rolls_;  // A differential drive. Its x joint is then the way travelled, and y is locked.
  Triple gains_;
  Joints lowest_;
  Joints highest_;
  Joints max_speed_;  // 0 for a locked joint.
  Joints integral_ = Joints::Zero();
  Joints drive_ = Joints::Zero();
};

}  // namespace stillmap::sim
