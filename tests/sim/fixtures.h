#pragma once

#include <string>

#include "stillmap/sim/assets/builder.h"
#include "stillmap/sim/assets/finishes.h"
#include "stillmap/sim/robots/fleet.h"
#include "stillmap/sim/scenario/scenario_file.h"
#include "stillmap/sim/world/site.h"
#include "support/checks.h"

namespace stillmap::sim::test {

using stillmap::test::RefusesWith;

inline Scenario Parse(const std::string& text) {
  Scenario scenario;
  ApplyScenarioText("version: 1\n" + text, "test.yaml", ".", scenario);
  return scenario;
}

inline void AddToWorld(Prop prop, Experiment& experiment) {
  Site{experiment.scene, experiment.scenario.world, 0}.Add(std::move(prop));
}

// A closed, empty room, 8 x 6 x 3 m about the origin, with one lamp. Its robots have yet to drive.
inline Experiment BareRoom(const std::string& scenario, const Material& material = Grey(0.5F)) {
  Experiment experiment{Parse(scenario), {}, {}};
  World& world = experiment.scene.world;
  world.limits = {Vector3f(-4, -3, 0), Vector3f(4, 3, 3)};
  world.free_point = {0, 0, 1};
  world.lamps = {{{0, 0, 2.5F}, Colour::Constant(2), 12}};
  Prop walls("wall");
  walls.Box(world.limits.min(), world.limits.max(), material);
  AddToWorld(walls, experiment);
  return experiment;
}

inline void Drive(Experiment& experiment, const std::optional<Setpoint>& command = {}) {
  const Backdrop backdrop(experiment.scene.world);
  Fleet fleet(experiment, VoxelGrid(experiment.scene.world), backdrop);
  fleet.RunUntil(0);
  if (command) fleet.Command(0, *command);
  fleet.RunUntil(experiment.scenario.duration + kOverrunSeconds);
}

}  // namespace stillmap::sim::test
