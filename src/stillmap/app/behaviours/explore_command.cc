#include "stillmap/app/behaviours/explore_command.h"

#include <fmt/core.h>

#include "stillmap/app/console.h"
#include "stillmap/app/interruption.h"
#include "stillmap/app/score_output.h"
#include "stillmap/app/sim_command.h"
#include "stillmap/core/error.h"
#include "stillmap/io/file.h"
#include "stillmap/results/exploration_log.h"
#include "stillmap/sim/record/experiment_file.h"
#include "stillmap/sim/scenario/scenario_file.h"
#include "stillmap/trials/exploration_trial.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

trials::ExplorationTrial RunExpedition(const ExploreArguments& arguments,
                                       std::optional<ResultFolder>& results) {
  auto [scenario, assets] = Stage(arguments.scenario, arguments.staging, arguments.output);
  if (arguments.people) {
    sim::ApplyScenarioText(
        fmt::format("{{version: 1, groups: {{people: {{kind: walkers, count: {}}}}}}}",
                    *arguments.people),
        "--people", assets, scenario);
  }
  trials::ExplorationTrialOptions options{
      arguments.method, arguments.platform, {!arguments.unmerged, arguments.threads > 1}};
  options.method.levels = arguments.levels.value_or(options.method.levels);
  if (arguments.unmerged &&
      !robot::Body{options.platform.value_or(robot::Platform::kOmni)}.Pans()) {
    throw InputError("--unmerged is for a camera that pans. Pass --platform hh, oc or y0.");
  }
  std::optional<Progress> progress;
  return trials::Explore(
      std::move(scenario), assets, options, [&](const robot::Exploration& first) {
        if (!progress) {
          // Until now the scenario could be refused, and nothing would be lost by stopping at once.
          results.emplace(arguments.output, results::MappingFileNames(true), FileNames(), Note);
          CatchInterruptions();
          progress.emplace(0);
        }
        progress->Say(fmt::format("{:.0f} s: {:.1f} m driven, {:.0f} square metres mapped",
                                  first.seconds(), first.distance(),
                                  first.milestones().back().knowledge.area));
        return !WasInterrupted();
      });
}

void PrintExploration(const std::string& robot, const Json& summary) {
  const auto number = [&](const char* key) { return summary.at(key).get<double>(); };
  const Json& to_90 = summary.at("distance_to_90_percent");
  fmt::print("Robot           {}: {}, after {:.1f} m in {:.0f} s\n", robot,
             summary.at("outcome").get<std::string>(), number("distance"), number("seconds"));
  fmt::print("Coverage        {:.1f}% of {:.0f} square metres{}\n", 100 * number("coverage"),
             number("reachable_area"),
             to_90.is_null() ? "" : fmt::format("; 90% after {:.1f} m", to_90.get<double>()));
  fmt::print("Map             balanced accuracy {:.3f}, entropy {:.3f} bits\n",
             number("balanced_accuracy"), number("entropy"));
  if (!summary.at("ate_rmse").is_null()) {
    fmt::print("ATE             {:.4f} m, at a tracking rate of {:.3f}\n", number("ate_rmse"),
               number("tracking_rate"));
  }
}

}  // namespace

bool Explore(const ExploreArguments& arguments) {
  std::optional<ResultFolder> results;
  const trials::ExplorationTrial trial = RunExpedition(arguments, results);
  if (!results) {
    throw InputError("the scenario ends before the robot's first step. See --duration.");
  }
  const sim::Experiment& experiment = trial.experiment;
  WarnOfMissing(experiment.scene);
  const fs::path folder = results->draft();
  WriteFileAtomically(folder / sim::kExperimentFile, sim::EncodeExperiment(experiment));

  std::vector<results::ExplorationLog> logs;
  std::vector<Json> summaries;
  for (const auto& [robot, exploration, slam, score] : trial.robots) {
    logs.push_back({arguments.scenario, *exploration, slam, &score, WasInterrupted()});
    summaries.push_back(
        SummaryOf(logs.back(), {{"scenario", arguments.scenario},
                                {"seed", experiment.scenario.seed},
                                {"robot", robot},
                                {"people", arguments.people ? Json(*arguments.people) : Json()},
                                {"unmerged", arguments.unmerged},
                                {"threads", arguments.threads}}));
  }
  Json& first = summaries.front();
  first["other_robots"] = Json::object();
  for (std::size_t i = 1; i < logs.size(); ++i) {
    const std::string& robot = trial.robots[i].robot;
    WriteExploration(folder / "robots" / robot, logs[i], summaries[i]);
    first["other_robots"][robot] = summaries[i];
  }
  WriteExploration(folder, logs.front(), first);

  const bool succeeded = !WasInterrupted() && std::ranges::all_of(logs, [](const auto& log) {
    return log.exploration.explorer().fault().empty();
  });
  const fs::path report = results->Finish(succeeded) / kReportFileName;
  if (arguments.json) fmt::print("{}", FormatJson(first));
  for (std::size_t i = 0; i < logs.size(); ++i) {
    const std::string& robot = trial.robots[i].robot;
    if (!arguments.json) {
      PrintExploration(robot, summaries[i]);
      PrintCollisions(logs[i].score->conduct);
    }
    if (const std::string& fault = logs[i].exploration.explorer().fault(); !fault.empty()) {
      Announce(fmt::format("error: {} stopped: {}", robot, fault));
    }
  }
  if (!arguments.json) fmt::print("Report          {}\n", report.string());
  if (WasInterrupted()) Announce("Interrupted; the results so far were written.");
  return succeeded;
}

}  // namespace stillmap
