#pragma once

#include <memory>
#include <vector>

#include "stillmap/sim/experiment.h"
#include "stillmap/sim/robots/dynamics.h"
#include "stillmap/sim/robots/pilot.h"

namespace stillmap::sim {

// Of a robot that is `at` a place in a step of the logs, with the movers and the other robots.
std::vector<Contact> ContactsWithMovers(const Experiment& experiment, std::size_t robot,
                                        const Vector3f& at, std::size_t step);

// Steps all the robots of an experiment together, and extends their logs.
class Fleet {
 public:
  // Robots that have a log repeat it. The others drive as the scenario says.
  Fleet(Experiment& experiment, const VoxelGrid& grid, const Backdrop& backdrop,
        ReplayControl control = ReplayControl::kTeleport);

  // From now on the robot follows this setpoint, and not its pilot.
  void Command(std::size_t robot, const Setpoint& setpoint);
  // Steps until the logs reach this time.
  void RunUntil(double seconds);

 private:
  struct Member {
    std::unique_ptr<Pilot> pilot;
    Dynamics dynamics;
    std::optional<Setpoint> command;
  };

  LogEntry Step(std::size_t robot, std::size_t step);

  Experiment& experiment_;
  const Backdrop& backdrop_;
  std::vector<Member> members_;
};

}  // namespace stillmap::sim
