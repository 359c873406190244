#pragma once

#include <cmath>
#include <numbers>
#include <utility>

#include "stillmap/core/pose.h"
#include "stillmap/core/time.h"

namespace stillmap::robot {

using Eigen::Vector2d;
using Eigen::Vector3d;
using Eigen::Vector3i;

inline constexpr double kFullTurn = 2 * std::numbers::pi;
inline constexpr Time kControlPeriod = std::chrono::milliseconds(100);

// The turn from one angle to another, the shorter way.
inline double TurnBetween(double from, double to) { return std::remainder(to - from, kFullTurn); }
inline double BearingOf(const Vector3d& way) { return std::atan2(way.y(), way.x()); }
inline double YawOf(const Pose& pose) { return BearingOf(pose.rotation.col(0)); }
inline Pose LevelPose(const Vector3d& position, double yaw) {
  return {Eigen::AngleAxisd(yaw, Vector3d::UnitZ()).toRotationMatrix(), position};
}

// Speeds along the base's own axes, then the turn rates of the base and of the pan joint.
enum Rate : std::uint8_t { kForward, kLeft, kUp, kTurn, kPanning, kRateCount };
using Rates = Eigen::Matrix<double, kRateCount, 1>;

struct BaseState {
  Vector3d position = Vector3d::Zero();
  double yaw = 0;
  double pan = 0;
  Rates rates = Rates::Zero();

  // Of the head.
  double Heading() const { return yaw + pan; }
  Pose FrameFromBase() const { return LevelPose(position, yaw); }
  Pose FrameFromHead(const Vector3d& pan_axis) const {
    return FrameFromBase() * LevelPose(pan_axis, pan);
  }
  // In another level frame.
  BaseState In(const Pose& other_from_frame) const {
    return {other_from_frame * position, yaw + YawOf(other_from_frame), pan, rates};
  }
};

// Someone who walks, or another robot.
struct TrackedMover {
  static constexpr double kRadius = 0.3;

  Vector3d position = Vector3d::Zero();
  Vector3d velocity = Vector3d::Zero();
  bool has_moved = false;  // Until then it may be a chair that has only now been seen.

  // It is taken to be upright, and of any height.
  Vector2d WayTo(const Vector3d& point, double seconds_ahead) const {
    return (point - position - seconds_ahead * velocity).head<2>();
  }
};

}  // namespace stillmap::robot
