#pragma once

#include <memory>
#include <optional>
#include <span>

#include "stillmap/sim/render/backdrop.h"
#include "stillmap/sim/robots/replay_control.h"
#include "stillmap/sim/robots/robot_log.h"
#include "stillmap/sim/world/voxel_grid.h"

namespace stillmap::sim {

// What a robot is to do in one step.
struct Order {
  Setpoint setpoint;
  std::optional<JointState> start_from;  // Teleports before the controller acts.
  std::optional<LogEntry> outcome;       // Takes the place of physics.
};

// Scripts a robot's motion. Pilots see the true world: they make recordings, and estimate nothing.
class Pilot {
 public:
  virtual ~Pilot() = default;

  virtual JointState Start() = 0;
  // For the step that leads to `step`. The logs of all robots reach to the step before.
  virtual Order Next(std::size_t step, const JointState& own, std::span<const RobotLog> logs) = 0;
};

struct PilotBriefing {
  const RobotSpec& robot;
  int seed;
  const World& world;
  const VoxelGrid& grid;
  const Backdrop& backdrop;
  std::span<const RobotLog> placed;  // The robots that already have a start.
};

// By the robot's drive mode. Throws InputError if the robot cannot start or has no route.
std::unique_ptr<Pilot> MakePilot(const PilotBriefing& briefing);
std::unique_ptr<Pilot> MakeTourPilot(const PilotBriefing& briefing);
std::unique_ptr<Pilot> MakeLoopPilot(const PilotBriefing& briefing);

std::unique_ptr<Pilot> MakeReplayPilot(RobotLog log, ReplayControl control);

}  // namespace stillmap::sim
