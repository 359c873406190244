#pragma once

#include "stillmap/core/robot.h"
#include "stillmap/robot/state.h"

namespace stillmap::robot {

inline Setpoint SetpointOf(const Rates& rates) {
  Setpoint setpoint;
  setpoint.velocity << rates.head<3>(), 0, 0, rates[kTurn], rates[kPanning];
  return setpoint;
}

}  // namespace stillmap::robot
