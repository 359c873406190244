#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "stillmap/results/exploration_score.h"
#include "stillmap/sim/experiment.h"
#include "stillmap/slam/slam_result.h"

// What the commands that run a behaviour in the simulator do alike.
namespace stillmap {

struct StagingFlags {
  std::optional<int> seed;
  std::optional<double> duration;
  std::string assets;
};

struct Staged {
  sim::Scenario scenario;
  std::filesystem::path assets;
};

// Throws InputError, also if the output's folder holds a recording.
Staged Stage(const std::string& scenario, const StagingFlags& flags,
             const std::filesystem::path& output);

// The experiment, and the camera's estimated and true poses.
void WriteStaged(const std::filesystem::path& output, const sim::Experiment& experiment,
                 const SlamResult& slam, const results::TrackScore& track);

void PrintCollisions(const results::Conduct& conduct);

}  // namespace stillmap
