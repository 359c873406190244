#pragma once

#include <filesystem>
#include <functional>
#include <memory>

#include "stillmap/results/exploration_score.h"
#include "stillmap/robot/exploring/exploration.h"
#include "stillmap/sim/experiment.h"

// Exploration in the simulator, scored against its truth.
namespace stillmap::trials {

struct ExplorationTrialOptions {
  robot::ExplorationMethod method = robot::kMethods[0];
  std::optional<robot::Platform> platform{};
  robot::PerceptionOptions perception{};
};

struct Explored {
  std::string robot;
  std::unique_ptr<robot::Exploration> exploration;
  SlamResult slam{};
  results::ExplorationScore score{};
};

struct ExplorationTrial {
  std::vector<Explored> robots;
  sim::Experiment experiment;
};

// Each robot that has a depth camera explores by itself, with a map of its own, until all are done
// or the scenario's time is up. The others drive as it says. `goes_on` gets the first one after
// each step. Throws InputError.
ExplorationTrial Explore(sim::Scenario scenario, const std::filesystem::path& assets,
                         const ExplorationTrialOptions& options,
                         const std::function<bool(const robot::Exploration&)>& goes_on);

}  // namespace stillmap::trials
