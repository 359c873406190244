#include "stillmap/app/behaviours/staging_flags.h"

#include <fmt/core.h>

#include "stillmap/app/sim_command.h"
#include "stillmap/core/error.h"
#include "stillmap/io/file.h"
#include "stillmap/results/exploration_log.h"
#include "stillmap/sim/record/experiment_file.h"
#include "stillmap/sim/scenario/scenario_file.h"

namespace stillmap {

Staged Stage(const std::string& scenario, const StagingFlags& flags,
             const std::filesystem::path& output) {
  if (exists(output / "scenario.yaml") && exists(output / sim::kExperimentFile)) {
    throw InputError(fmt::format("{} holds a recording. Choose another folder.", output.string()));
  }
  std::filesystem::path assets = flags.assets;
  if (assets.empty()) assets = std::filesystem::path(scenario).parent_path();
  Staged staged{sim::LoadScenario(scenario, assets), assets};
  staged.scenario.seed = flags.seed.value_or(staged.scenario.seed);
  staged.scenario.duration = flags.duration.value_or(staged.scenario.duration);
  return staged;
}

void WriteStaged(const std::filesystem::path& output, const sim::Experiment& experiment,
                 const SlamResult& slam, const results::TrackScore& track) {
  WarnOfMissing(experiment.scene);
  WriteFileAtomically(output / sim::kExperimentFile, sim::EncodeExperiment(experiment));
  results::WriteTrack(output, slam, &track);
}

void PrintCollisions(const results::Conduct& conduct) {
  fmt::print("Collisions      {}; it was walked into {} times\n", conduct.collisions,
             conduct.bumps);
}

}  // namespace stillmap
