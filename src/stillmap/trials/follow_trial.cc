#include "stillmap/trials/follow_trial.h"

#include "stillmap/core/cpu_time.h"
#include "stillmap/sim/simulation.h"
#include "stillmap/trials/conduct.h"
#include "stillmap/trials/noisy_robot.h"
#include "stillmap/trials/robot_description.h"

namespace stillmap::trials {
namespace {

constexpr double kStepSeconds = ToSeconds(robot::kControlPeriod);
constexpr double kKeptUpMetres = 3;
// The target may be hidden for a moment just as the run ends.
constexpr double kKeptUpSeconds = 2;

std::vector<Eigen::Vector3d> PeopleAt(const sim::Scene& scene, double seconds) {
  std::vector<Eigen::Vector3d> people;
  for (const sim::Mover& mover : scene.movers) {
    if (mover.identity.class_name != "person") continue;
    people.emplace_back(KeyAt(mover, seconds).position.cast<double>());
  }
  return people;
}

}  // namespace

void FollowJudge::Add(const Eigen::Vector3d& robot, const std::optional<Eigen::Vector3d>& seen,
                      std::span<const Eigen::Vector3d> people) {
  bool is_held = false;
  if (seen && !people.empty()) {
    const auto miss = [&](const Eigen::Vector3d& one) { return (one - *seen).head<2>().norm(); };
    const std::size_t nearest = std::ranges::min_element(people, {}, miss) - people.begin();
    target_ = target_.value_or(nearest);
    is_held = nearest == target_;
    (is_held ? score_.held_seconds : score_.wrong_seconds) += kStepSeconds;
    // A gap does not end a mistake. Only the right person does.
    wrong_for_ = is_held ? 0 : wrong_for_ + kStepSeconds;
    score_.longest_wrong_seconds = std::max(score_.longest_wrong_seconds, wrong_for_);
  }
  if (!target_) return;
  unheld_for_ = is_held ? 0 : unheld_for_ + kStepSeconds;
  const double distance =
      score_.distances.emplace_back((people[*target_] - robot).head<2>().norm());
  score_.has_kept_up = distance < kKeptUpMetres && unheld_for_ < kKeptUpSeconds;
}

FollowTrial Pursue(
    sim::Scenario scenario, const std::filesystem::path& assets,
    std::optional<robot::Platform> platform,
    const std::function<std::unique_ptr<robot::Following>(const robot::Description&)>& make,
    const std::function<bool(const robot::Following&)>& goes_on) {
  sim::RobotSpec& spec = scenario.robots.front();
  FollowTrial pursuit{make(EnlistOnGround(spec, platform))};
  robot::Following& following = *pursuit.following;
  sim::Simulation simulation(scenario, assets);
  NoisyRobot robot(simulation.robot(spec.name), spec, scenario.seed);
  const sim::Experiment& truth = simulation.experiment();

  FollowJudge judge;
  for (Time time = robot::kControlPeriod; time <= FromSeconds(scenario.duration);
       time += robot::kControlPeriod) {
    const double before = ProcessCpuSeconds() - robot.cpu_seconds();
    following.Step(robot);
    pursuit.cpu_seconds += ProcessCpuSeconds() - robot.cpu_seconds() - before;

    const Pose world_from_base = sim::WorldFromBody(truth.logs[0].At(ToSeconds(time)).position);
    std::optional<Eigen::Vector3d> seen;
    if (const robot::Lead& lead = following.lead(); lead.is_seen && lead.target) {
      seen =
          world_from_base * (following.state().FrameFromBase().Inverse() * lead.target->position);
    }
    judge.Add(world_from_base.translation, seen, PeopleAt(truth.scene, ToSeconds(time)));
    if (!goes_on(following) || following.follower().mode() == robot::Mode::kFailed) break;
  }
  pursuit.slam = following.Finish(robot);
  pursuit.experiment = std::move(simulation).Finish();
  pursuit.score = judge.score();
  pursuit.score.conduct = ConductOf(pursuit.experiment, 0);
  pursuit.track = TrackScoreOf(pursuit.experiment, 0, following.description(), pursuit.slam);
  return pursuit;
}

}  // namespace stillmap::trials
