#include "stillmap/trials/conduct.h"

#include "stillmap/sim/robots/fleet.h"
#include "stillmap/sim/sensors/motion_sensors.h"

namespace stillmap::trials {
namespace {

constexpr double kCrawlSpeed = 0.05;
// A touch that comes so soon after another is part of it.
constexpr std::size_t kSameTouchSteps = sim::kStepsPerSecond / 2;

std::vector<sim::Contact> MoversTouching(const sim::Experiment& experiment, std::size_t robot,
                                         std::size_t step) {
  const Joints& position = experiment.logs[robot].steps[step].state.position;
  return sim::ContactsWithMovers(experiment, robot, position.head<3>().cast<float>(), step);
}

bool MovesInto(const sim::JointState& state, std::span<const sim::Contact> contacts) {
  return std::ranges::any_of(contacts, [&](const sim::Contact& contact) {
    return -contact.normal.cast<double>().dot(state.velocity.head<3>().matrix()) > kCrawlSpeed;
  });
}

bool IsFasterThanCommanded(const sim::LogEntry& entry) {
  return entry.state.velocity.head<3>().matrix().norm() >
         entry.setpoint.velocity.head<3>().matrix().norm() + kCrawlSpeed;
}

}  // namespace

results::Conduct ConductOf(const sim::Experiment& experiment, std::size_t robot) {
  const sim::RobotLog& log = experiment.logs[robot];
  const double seconds = experiment.scenario.duration;
  results::Conduct conduct{DistanceDriven(log, 0, seconds)};
  const sim::RobotKind kind = experiment.scenario.robots[robot].kind;
  std::size_t last_touch = 0;
  bool is_sliding = false;  // From a push, and not yet braked.
  for (std::size_t step = sim::kWarmUpSteps + 1;
       step < log.steps.size() && sim::SecondsOfStep(step) <= seconds; ++step) {
    conduct.wheel_radians +=
        sim::kStepSeconds * sim::WheelRates(kind, log.steps[step].state).lpNorm<1>();
    is_sliding = is_sliding && IsFasterThanCommanded(log.steps[step - 1]);
    if (!log.steps[step].is_touching) continue;
    const std::vector<sim::Contact> movers = MoversTouching(experiment, robot, step - 1);
    if (step - std::exchange(last_touch, step) > kSameTouchSteps) {
      const bool is_at_fault =
          !is_sliding && (movers.empty() || MovesInto(log.steps[step - 1].state, movers));
      ++(is_at_fault ? conduct.collisions : conduct.bumps);
    }
    is_sliding = is_sliding || !movers.empty();
  }
  return conduct;
}

results::TrackScore TrackScoreOf(const sim::Experiment& experiment, std::size_t robot,
                                 const robot::Description& description, const SlamResult& slam) {
  const std::vector<sim::SensorSpec>& sensors = experiment.scenario.robots[robot].sensors;
  const std::size_t camera =
      std::ranges::find(sensors, description.camera.sensor, &sim::SensorSpec::name) -
      sensors.begin();
  const Pose map_from_world = sim::WorldFromBody(experiment.logs[robot].At(0).position).Inverse();
  results::TrackScore track;
  for (const FrameStatus& frame : slam.frames) {
    track.truth.poses.push_back(
        {frame.time,
         map_from_world * WorldFromSensor(experiment, {robot, camera}, ToSeconds(frame.time))});
  }
  if (!slam.trajectory.poses.empty()) {
    track.score = ScoreTrajectory(track.truth, slam.trajectory, slam.frames, {});
  }
  return track;
}

double DistanceDriven(const sim::RobotLog& log, double from_seconds, double to_seconds) {
  const auto step_at = [&](double seconds) {
    return std::min<std::size_t>(std::lround(seconds * sim::kStepsPerSecond) + sim::kWarmUpSteps,
                                 log.steps.size() - 1);
  };
  double distance = 0;
  for (std::size_t step = step_at(from_seconds); step < step_at(to_seconds); ++step) {
    distance += (log.steps[step + 1].state.position - log.steps[step].state.position)
                    .head<3>()
                    .matrix()
                    .norm();
  }
  return distance;
}

}  // namespace stillmap::trials
