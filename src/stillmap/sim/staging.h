#pragma once

#include <filesystem>

#include "stillmap/sim/experiment.h"
#include "stillmap/sim/robots/replay_control.h"

// From a scenario to an experiment. Nothing is rendered here. All faults are InputErrors.
namespace stillmap::sim {

// Builds the world, drives the robots, and then places the movers clear of their paths, so that a
// robot drives the same way with any movers.
Experiment MakeExperiment(Scenario scenario, const std::filesystem::path& assets);

// The stored experiment under a changed scenario. What has not changed is kept as it was stored.
Experiment Restage(Experiment stored, Scenario changed, ReplayControl control,
                   const std::filesystem::path& assets);

// Removes a group or a robot by its name, or with "movers", all that moves but the first robot.
void Hide(const std::string& name, Scenario& scenario);

}  // namespace stillmap::sim
