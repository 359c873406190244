#pragma once

#include <filesystem>
#include <functional>
#include <memory>

#include "stillmap/logbook/exploration_score.h"
#include "stillmap/robot/exploring/exploration.h"
#include "stillmap/sim/experiment.h"

// Exploration in the simulator, scored against its truth.
namespace stillmap::arena {

struct ExpeditionOptions {
  robot::Method method = robot::kMethods[0];
  std::optional<robot::Platform> platform{};
  robot::PerceptionOptions perception{};
};

struct Explored {
  std::string robot;
  std::unique_ptr<robot::Exploration> exploration;
  SlamResult slam{};
  logbook::ExplorationScore score{};
};

struct Expedition {
  std::vector<Explored> robots;
  sim::Experiment experiment;
};

// Each robot that has a depth camera explores by itself, with a map of its own, until all are done
// or the scenario's time is up. The others drive as it says. `goes_on` gets the first one after
// each step. Throws InputError.
Expedition Explore(sim::Scenario scenario, const std::filesystem::path& assets,
                   const ExpeditionOptions& options,
                   const std::function<bool(const robot::Exploration&)>& goes_on);

}  // namespace stillmap::arena
