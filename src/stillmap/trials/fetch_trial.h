#pragma once

#include <filesystem>
#include <functional>

#include "stillmap/results/exploration_score.h"
#include "stillmap/robot/fetching/errand.h"
#include "stillmap/sim/simulation.h"

// Fetching in the simulator, scored against its truth.
namespace stillmap::trials {

struct FetchTrialOptions {
  std::string name;
  // Given the camera. Without one, the robot is given the true masks.
  std::function<std::shared_ptr<Segmenter>(const Camera&)> make_segmenter{};
  bool takes_it_away = false;  // Once it has been mapped.
  bool use_thread = true;
};

struct FetchTrial {
  std::unique_ptr<sim::Simulation> simulation;  // The errand's arm is part of it.
  std::unique_ptr<robot::Errand> errand{};
  SlamResult slam{};
  sim::Experiment experiment{};
  results::Conduct conduct{};
  results::TrackScore track{};
  // The true class of the item that stands within half a metre of the start, if one was put there.
  std::optional<std::string> delivered{};
  int knocked_over = 0;
};

// The first robot fetches, until it is done or the scenario's time is up. `goes_on` is called after
// each step. Throws InputError.
FetchTrial Deliver(sim::Scenario scenario, const std::filesystem::path& assets,
                   const FetchTrialOptions& options,
                   const std::function<bool(const robot::Errand&)>& goes_on);

}  // namespace stillmap::trials
