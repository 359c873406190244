#pragma once

#include "stillmap/robot/exploring/explorer.h"
#include "stillmap/robot/sensing/perception.h"

namespace stillmap::robot {

// How far an exploration had come at one time.
struct Milestone {
  double seconds = 0;
  double distance = 0;  // By dead reckoning.
  BaseState state;
  Phase phase = Phase::kLookingRound;
  Knowledge knowledge;
};

// The closed loop: from a robot's messages, through SLAM and the map, to its commands.
class Exploration {
 public:
  Exploration(const Description& robot, const ExplorationMethod& method,
              const PerceptionOptions& options);

  // One control period. Of robots that share a clock, only the first lets time pass.
  void Step(Robot& robot, Time duration = kControlPeriod);
  // Stops the robot, and completes the maps.
  SlamResult Finish(Robot& robot);

  const Description& description() const { return description_; }
  const Perception& perception() const { return perception_; }
  const Explorer& explorer() const { return explorer_; }
  double seconds() const { return ToSeconds(steps_ * kControlPeriod); }
  double distance() const { return perception_.distance(); }
  // From the first step on, two a second.
  const std::vector<Milestone>& milestones() const { return milestones_; }
  double perception_cpu_seconds() const { return perception_cpu_seconds_; }

 private:
  Description description_;
  Perception perception_;
  Explorer explorer_;
  int steps_ = 0;
  std::vector<Milestone> milestones_;
  double perception_cpu_seconds_ = 0;
};

}  // namespace stillmap::robot
