#pragma once

#include "stillmap/robot/navigation/horizon.h"

namespace stillmap::robot {

// How a robot is taken to brake.
inline constexpr double kReactionSeconds = 0.3;
inline constexpr double kDeceleration = 1.5;

// Solves each step's horizon, starting from the last one's solution.
class Controller {
 public:
  // The command for the next period.
  Rates Step(const Horizon& horizon);

  const Commands& plan() const { return plan_; }

 private:
  Commands plan_ = Commands::Zero();
};

// Slows a command until the robot could stop before it reaches anything, a mover's predicted place
// included. So whoever touches the robot has walked into it.
Rates Braked(const Horizon& horizon, Rates command);
// The same for a base that slides, which may also veer if it then gets further.
Rates Deflected(const Horizon& horizon, Rates command);

}  // namespace stillmap::robot
