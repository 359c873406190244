#pragma once

#include <Eigen/Core>

namespace stillmap {

// Places are those of the point between the fingers, in the frame of the robot's base.
struct ArmState {
  Eigen::Vector3d place = Eigen::Vector3d::Zero();
  double opening = 0;      // Between the fingers, which stop at what they hold.
  bool is_moving = false;  // Not so if it has arrived, or something is in its way.
};

// What a behaviour knows of an arm before it moves it.
struct ArmDescription {
  Eigen::Vector3d shoulder;
  Eigen::Vector3d rest;  // Where it is folded, within the robot's outline.
  double reach = 0;      // From the shoulder to the wrist.
  double hand_length = 0;
  double max_opening = 0;

  bool Reaches(const Eigen::Vector3d& place) const {
    const Eigen::Vector3d way = place - shoulder;
    return Eigen::Vector2d(way.head<2>().norm() - hand_length, way.z()).norm() <= reach;
  }
};

// An arm whose gripper stays level, and points away from the shoulder. It moves while its robot
// lets time pass.
class Arm {
 public:
  virtual ~Arm() = default;

  virtual const ArmDescription& description() const = 0;
  virtual ArmState state() const = 0;
  // In a straight line, as far as it reaches.
  virtual void MoveTo(const Eigen::Vector3d& place) = 0;
  virtual void Grip(bool is_closed) = 0;
};

}  // namespace stillmap
