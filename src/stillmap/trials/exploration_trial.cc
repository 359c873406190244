#include "stillmap/trials/exploration_trial.h"

#include "stillmap/sim/simulation.h"
#include "stillmap/trials/conduct.h"
#include "stillmap/trials/map_judge.h"
#include "stillmap/trials/noisy_robot.h"
#include "stillmap/trials/robot_description.h"

namespace stillmap::trials {
namespace {

struct Entrant {
  std::size_t index;
  NoisyRobot robot;
  MapJudge judge;
  Explored result;
  double judged_seconds = 0;
};

std::vector<std::pair<std::size_t, robot::Description>> EnlistAll(
    sim::Scenario& scenario, const ExplorationTrialOptions& options) {
  const bool has_any = std::ranges::any_of(scenario.robots, HasDepthCamera);
  std::vector<std::pair<std::size_t, robot::Description>> enlisted;
  for (std::size_t index = 0; index < scenario.robots.size(); ++index) {
    sim::RobotSpec& spec = scenario.robots[index];
    if (has_any && !HasDepthCamera(spec)) continue;
    enlisted.emplace_back(index, Enlist(spec, options.platform));
  }
  return enlisted;
}

void Judge(const sim::Experiment& experiment, Entrant& entrant) {
  const robot::Exploration& exploration = *entrant.result.exploration;
  std::vector<results::Standing>& standings = entrant.result.score.standings;
  if (standings.size() == exploration.milestones().size()) return;
  const double seconds = exploration.milestones().back().seconds;
  const double driven = DistanceDriven(experiment.logs[entrant.index],
                                       std::exchange(entrant.judged_seconds, seconds), seconds);
  standings.push_back({driven + (standings.empty() ? 0 : standings.back().distance),
                       entrant.judge.CoverageOf(exploration.perception().map().Plan())});
}

void Conclude(const sim::Experiment& experiment, Entrant& entrant) {
  Explored& result = entrant.result;
  results::ExplorationScore& score = result.score;
  const robot::VoxelMap& map = result.exploration->perception().map();
  score.conduct = ConductOf(experiment, entrant.index);
  score.reachable_area = entrant.judge.ReachableArea();
  score.coverage = entrant.judge.CoverageOf(map.Plan());
  score.map = entrant.judge.Score(map, experiment);
  score.track =
      TrackScoreOf(experiment, entrant.index, result.exploration->description(), result.slam);
}

}  // namespace

ExplorationTrial Explore(sim::Scenario scenario, const std::filesystem::path& assets,
                         const ExplorationTrialOptions& options,
                         const std::function<bool(const robot::Exploration&)>& goes_on) {
  const auto enlisted = EnlistAll(scenario, options);
  sim::Simulation simulation(scenario, assets);
  std::vector<Entrant> entrants;
  for (const auto& [index, description] : enlisted) {
    const sim::RobotSpec& spec = scenario.robots[index];
    entrants.push_back({index,
                        {simulation.robot(spec.name), spec, scenario.seed},
                        {simulation.experiment(), index, description.body},
                        {spec.name, std::make_unique<robot::Exploration>(
                                        description, options.method, options.perception)}});
  }

  const auto is_over = [](const Entrant& one) {
    return one.result.exploration->explorer().IsOver();
  };
  for (Time time{};
       time < FromSeconds(scenario.duration) && !std::ranges::all_of(entrants, is_over);
       time += robot::kControlPeriod) {
    Time duration = robot::kControlPeriod;
    for (Entrant& entrant : entrants) {
      if (is_over(entrant)) continue;
      entrant.result.exploration->Step(entrant.robot, std::exchange(duration, {}));
      Judge(simulation.experiment(), entrant);
    }
    if (!goes_on(*entrants[0].result.exploration)) break;
  }

  for (Entrant& entrant : entrants) {
    entrant.result.slam = entrant.result.exploration->Finish(entrant.robot);
  }
  ExplorationTrial trial{{}, std::move(simulation).Finish()};
  for (Entrant& entrant : entrants) {
    Conclude(trial.experiment, entrant);
    trial.robots.push_back(std::move(entrant.result));
  }
  return trial;
}

}  // namespace stillmap::trials
