#pragma once

#include "stillmap/robot/navigation/driver.h"

namespace stillmap::robot {

// Takes the robot from a behaviour when it cannot go on: a sensor is silent, the track is lost, or
// it is stuck. Each time it first stops the robot.
class Recovery {
 public:
  enum class Trouble : std::uint8_t { kNone, kSilence, kLostTrack, kStuck };

  // A command, while it has the robot. It leaves the driver on a route of its own.
  std::optional<Rates> Step(const Situation& now, Driver& driver);

  Trouble trouble() const { return trouble_; }
  // The one that has just ended, given once.
  Trouble TakeOvercome() { return std::exchange(overcome_, Trouble::kNone); }
  // Silence or a lost track has lasted for a minute.
  bool HasFailed(const Situation& now) const;
  static std::string FaultOf(const Situation& now);
  // The robot stands on purpose, and so is not stuck.
  void Excuse(const Situation& now);

 private:
  Trouble Diagnose(const Situation& now);

  Trouble trouble_ = Trouble::kNone;
  Trouble overcome_ = Trouble::kNone;
  Time since_{};
  std::optional<Time> moving_since_;  // Of the manoeuvre.
  // Where the robot last made progress.
  BaseState mark_;
  Time marked_at_{};
};

}  // namespace stillmap::robot
