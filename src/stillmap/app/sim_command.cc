#include "stillmap/app/sim_command.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "stillmap/app/console.h"
#include "stillmap/app/interruption.h"
#include "stillmap/io/file.h"
#include "stillmap/sim/degrade/degrader.h"
#include "stillmap/sim/record/bag_export.h"
#include "stillmap/sim/record/experiment_file.h"
#include "stillmap/sim/record/layout.h"
#include "stillmap/sim/record/recorder.h"
#include "stillmap/sim/record/stream_files.h"
#include "stillmap/sim/scenario/scenario_file.h"
#include "stillmap/sim/staging.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

fs::path AssetsFor(const SimArguments& arguments, const fs::path& yaml_file) {
  return arguments.assets.empty() ? yaml_file.parent_path() : fs::path(arguments.assets);
}

sim::Experiment StageRun(const SimArguments& arguments) {
  const fs::path assets = AssetsFor(arguments, arguments.input);
  sim::Scenario scenario = sim::LoadScenario(arguments.input, assets);
  scenario.seed = arguments.seed.value_or(scenario.seed);
  scenario.duration = arguments.duration.value_or(scenario.duration);
  return sim::MakeExperiment(std::move(scenario), assets);
}

sim::Experiment StageReplay(const SimArguments& arguments) {
  const fs::path assets = AssetsFor(arguments, arguments.changes);
  sim::Experiment stored = sim::ReadExperiment(arguments.input);
  sim::Scenario scenario = stored.scenario;
  for (const std::string& name : arguments.hidden) sim::Hide(name, scenario);
  if (!arguments.changes.empty()) sim::ApplyScenarioFile(arguments.changes, assets, scenario);
  scenario.duration = arguments.duration.value_or(scenario.duration);
  return sim::Restage(std::move(stored), std::move(scenario), arguments.control, assets);
}

sim::Degradation DegradationOf(const SimArguments& arguments) {
  constexpr double kSpreadShare = 0.4;
  sim::Degradation degradation = arguments.degradation;
  degradation.seed = arguments.seed.value_or(degradation.seed);
  degradation.readout_spread =
      arguments.readout_spread.value_or(kSpreadShare * degradation.readout);
  return degradation;
}

bool Produce(const SimArguments& arguments) {
  std::optional<Progress> progress;
  const sim::ProgressReport report = [&progress](std::size_t done, std::size_t total) {
    if (!progress) {
      // Until now nothing would be lost by stopping at once.
      CatchInterruptions();
      progress.emplace(total);
    }
    if (done > 0) progress->Show(done);
    return !WasInterrupted();
  };
  const auto add_formats = [&](const sim::Experiment& experiment) {
    if (arguments.kitti) sim::WriteKittiPoses(arguments.output, experiment);
    progress.reset();
    return !arguments.mcap || sim::ExportBag(experiment, arguments.output, report);
  };
  if (arguments.action == SimAction::kDegrade) {
    return sim::Degrade(arguments.input, arguments.output, DegradationOf(arguments),
                        arguments.threads, report) &&
           (!(arguments.mcap || arguments.kitti) ||
            add_formats(sim::ReadExperiment(arguments.input)));
  }
  const sim::Experiment experiment =
      arguments.action == SimAction::kRun ? StageRun(arguments) : StageReplay(arguments);
  WarnOfMissing(experiment.scene);
  return sim::Record(experiment, arguments.output, arguments.threads, report) &&
         add_formats(experiment);
}

void PrintSummary(const nlohmann::json& summary) {
  for (const auto& group : summary.at("groups")) {
    fmt::print("Group           {}: {} placed\n", group.at("name").get<std::string>(),
               group.at("placed").get<int>());
  }
  for (const auto& robot : summary.at("robots")) {
    fmt::print("Robot           {}: {:.1f} m, {} collisions\n", robot.at("name").get<std::string>(),
               robot.at("distance").get<double>(), robot.at("collisions").get<int>());
    for (const auto& sensor : robot.at("sensors")) {
      fmt::print("                {}: {} samples", sensor.at("name").get<std::string>(),
                 sensor.at("samples").get<int>());
      if (sensor.value("dynamic_frames", 0) > 0) {
        fmt::print("; in {} of them movers cover {:.1f}%", sensor.at("dynamic_frames").get<int>(),
                   100 * sensor.at("cover").get<double>());
      }
      fmt::print("\n");
    }
  }
}

}  // namespace

void WarnOfMissing(const sim::Scene& scene) {
  for (const sim::Tally& tally : scene.tallies) {
    if (tally.placed == tally.requested) continue;
    Warn(fmt::format("only {} of the {} in \"{}\" found room.", tally.placed, tally.requested,
                     tally.group));
  }
}

bool Simulate(const SimArguments& arguments) {
  constexpr std::size_t kMaxSummaryBytes = std::size_t{16} << 20;
  if (!Produce(arguments)) {
    Announce("Interrupted. The same command resumes where this one stopped.");
    return false;
  }
  std::string summary;
  ReadFile(fs::path(arguments.output) / sim::kSummaryFile, kMaxSummaryBytes, summary);
  if (arguments.json) {
    fmt::print("{}", summary);
    return true;
  }
  if (arguments.action != SimAction::kDegrade) PrintSummary(nlohmann::json::parse(summary));
  fmt::print("Recording       {}\n", arguments.output);
  return true;
}

}  // namespace stillmap
