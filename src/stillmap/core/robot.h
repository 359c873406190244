#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <optional>
#include <vector>

#include "stillmap/core/message.h"

namespace stillmap {

// Every robot is described by the same virtual joints, in metres and radians; each kind locks some.
// The body has x forward and z up. The pan joint turns the head about the body's z axis.
enum Joint : std::uint8_t { kX, kY, kZ, kRoll, kPitch, kYaw, kPan, kJointCount };
using Joints = Eigen::Array<double, kJointCount, 1>;

struct Setpoint {
  std::optional<Joints> position;
  // With a position: how fast that position moves. Without: the speed to keep, where x is forward
  // and y to the left.
  Joints velocity = Joints::Zero();
};

// All that a behaviour knows of the robot that it drives.
class Robot {
 public:
  virtual ~Robot() = default;

  // Holds until the next command.
  virtual void Command(const Setpoint& setpoint) = 0;
  // Lets time pass, and returns what the sensors finished measuring meanwhile, oldest first.
  virtual std::vector<Message> Advance(Time duration) = 0;
};

}  // namespace stillmap
