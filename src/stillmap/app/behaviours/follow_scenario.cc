#include <fmt/core.h>

#include "stillmap/app/behaviours/follow_command.h"
#include "stillmap/app/console.h"
#include "stillmap/app/interruption.h"
#include "stillmap/app/score_output.h"
#include "stillmap/core/quantile.h"
#include "stillmap/results/exploration_log.h"
#include "stillmap/trials/follow_trial.h"

namespace stillmap {
namespace {

Json ScoresOf(const trials::FollowTrial& pursuit) {
  const auto& [conduct, has_kept_up, held, wrong, longest_wrong, distances] = pursuit.score;
  const auto distance = [&of = distances](double share) {
    return of.empty() ? Json() : Json(Quantile(of, share));
  };
  Json json = {{"kept_up", has_kept_up},
               {"held_seconds", held},
               {"wrong_seconds", wrong},
               {"longest_wrong_seconds", longest_wrong},
               {"distance_to_target",
                {{"min", distance(0)}, {"median", distance(0.5)}, {"max", distance(1)}}}};
  json.update(results::DrivingScoresOf(conduct, pursuit.track));
  return json;
}

}  // namespace

bool FollowInScenario(const FollowArguments& arguments) {
  const Staged staged = Stage(arguments.input, arguments.staging, arguments.output);
  ResultFolder folder(arguments.output,
                      results::BehaviourFileNames(results::FollowingLog::Files(), true),
                      MapFileNames(), Note);
  results::FollowingLog log(folder.draft(), 1 / ToSeconds(robot::kControlPeriod));
  std::optional<Progress> progress;
  const auto make = [&](const robot::Description& robot) {
    return std::make_unique<robot::Following>(
        robot,
        LoadSpotter(arguments.models, robot.camera_unit.camera.width(),
                    robot.camera_unit.camera.height()),
        WatchOptionsOf(arguments));
  };
  const trials::FollowTrial pursuit = trials::Pursue(
      staged.scenario, staged.assets, arguments.platform, make, [&](const robot::Following& now) {
        if (!progress) {
          CatchInterruptions();
          progress.emplace(0);
        }
        log.Add(now);
        progress->Say(fmt::format("{:.0f} s: {}, {:.1f} m driven", now.seconds(),
                                  NameOf(now.follower().mode()), now.perception().distance()));
        return !WasInterrupted();
      });
  progress.reset();

  const robot::Following& following = *pursuit.following;
  const std::string& fault = following.follower().fault();
  const bool has_succeeded = fault.empty() && !WasInterrupted();
  WriteStaged(folder.draft(), pursuit.experiment, pursuit.slam, pursuit.track);
  Json first = results::OutcomeOf(following, WasInterrupted());
  first.update(ScoresOf(pursuit));
  Json configuration = ConfigurationOf(arguments);
  configuration.update({{"seed", staged.scenario.seed},
                        {"platform", NameOf(following.description().body.platform)}});
  ConcludeFollowing(arguments,
                    log.SummaryOf(following.watcher(), first,
                                  {{"perception_cpu_seconds", pursuit.cpu_seconds},
                                   {"configuration", configuration}}),
                    log, folder, has_succeeded);
  const trials::FollowScore& score = pursuit.score;
  if (!arguments.json) {
    fmt::print("Robot           {}, after {:.1f} m in {:.0f} s; on the wrong person for {:.1f} s\n",
               score.has_kept_up ? "kept up" : "did not keep up", score.conduct.distance,
               following.seconds(), score.wrong_seconds);
    PrintCollisions(score.conduct);
  }
  if (!fault.empty()) Announce("error: the robot stopped: " + fault);
  return has_succeeded;
}

}  // namespace stillmap
