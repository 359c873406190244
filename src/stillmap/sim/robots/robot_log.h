#pragma once

#include <string>
#include <vector>

#include "stillmap/core/robot.h"
#include "stillmap/sim/scenario/scenario.h"

namespace stillmap::sim {

// The count of physics steps is the simulator's only clock. Time 0 comes after the warm-up.
inline constexpr int kStepsPerSecond = 240;
inline constexpr double kStepSeconds = 1. / kStepsPerSecond;
inline constexpr int kWarmUpSteps = kStepsPerSecond;
inline constexpr double kGravity = 9.805;

constexpr double SecondsOfStep(std::size_t step) {
  return (static_cast<double>(step) - kWarmUpSteps) / kStepsPerSecond;
}

// Yaw and pan are not wrapped.
struct JointState {
  Joints position = Joints::Zero();
  Joints velocity = Joints::Zero();
  Joints acceleration = Joints::Zero();
};

struct LogEntry {
  JointState state;
  Setpoint setpoint;  // What the controller was given on the way to this state.
  bool is_touching = false;
  bool was_teleported = false;
};

struct RobotLog {
  std::string robot;
  std::vector<LogEntry> steps;

  // Exact between steps, as acceleration is linear there. The ends hold beyond the log.
  JointState At(double seconds) const;
};

Pose WorldFromBody(const Joints& position);
Pose WorldFromHead(const Joints& position);
// From the head or the body, whichever carries the sensor. The sensor's x is forward and its z up.
Pose CarrierFromSensor(const SensorSpec& sensor);
// As above, except that a camera has z forward, x right and y down.
Pose WorldFromSensor(const Joints& position, const SensorSpec& sensor);

}  // namespace stillmap::sim
