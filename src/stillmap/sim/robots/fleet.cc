#include "stillmap/sim/robots/fleet.h"

namespace stillmap::sim {
namespace {

void AddContact(const Vector3f& centre, const Vector3f& other, float reach,
                std::vector<Contact>& contacts) {
  const float distance = (centre - other).norm();
  if (distance < reach && distance > 0) {
    contacts.push_back({(centre - other) / distance, reach - distance});
  }
}

}  // namespace

Fleet::Fleet(Experiment& experiment, const VoxelGrid& grid, const Backdrop& backdrop,
             ReplayControl control)
    : experiment_(experiment), backdrop_(backdrop) {
  std::vector<RobotLog> earlier = std::exchange(experiment.logs, {});
  const World& world = experiment.scene.world;
  for (const RobotSpec& robot : experiment.scenario.robots) {
    const auto log = std::ranges::find(earlier, robot.name, &RobotLog::robot);
    std::unique_ptr<Pilot> pilot =
        log != earlier.end()
            ? MakeReplayPilot(*log, control)
            : MakePilot({robot, experiment.scenario.seed, world, grid, backdrop, experiment.logs});
    experiment.logs.push_back({robot.name, {{pilot->Start(), {}}}});
    members_.push_back({std::move(pilot), Dynamics(robot, world.limits), {}});
  }
}

void Fleet::Command(std::size_t robot, const Setpoint& setpoint) {
  members_[robot].command = setpoint;
}

void Fleet::RunUntil(double seconds) {
  std::vector<RobotLog>& logs = experiment_.logs;
  std::vector<LogEntry> entries(logs.size());
  for (std::size_t step = logs[0].steps.size(); SecondsOfStep(step - 1) < seconds; ++step) {
    for (std::size_t robot = 0; robot < logs.size(); ++robot) entries[robot] = Step(robot, step);
    for (std::size_t robot = 0; robot < logs.size(); ++robot) {
      logs[robot].steps.push_back(entries[robot]);
    }
  }
}

LogEntry Fleet::Step(std::size_t robot, std::size_t step) {
  Member& member = members_[robot];
  const JointState& now = experiment_.logs[robot].steps.back().state;
  const Order order = member.command ? Order{*member.command, {}, {}}
                                     : member.pilot->Next(step, now, experiment_.logs);
  if (order.outcome) return *order.outcome;
  const JointState state = order.start_from.value_or(now);
  const Vector3f at = state.position.head<3>().cast<float>();
  std::vector<Contact> contacts =
      backdrop_.Touch(at, ShapeOf(experiment_.scenario.robots[robot].kind));
  std::ranges::copy(ContactsWithMovers(experiment_, robot, at, step - 1),
                    std::back_inserter(contacts));
  return {member.dynamics.Step(state, order.setpoint, contacts), order.setpoint, !contacts.empty()};
}

std::vector<Contact> ContactsWithMovers(const Experiment& experiment, std::size_t robot,
                                        const Vector3f& at, std::size_t step) {
  const std::vector<RobotSpec>& robots = experiment.scenario.robots;
  std::vector<Contact> contacts;
  for (const auto& [height, radius] : ShapeOf(robots[robot].kind)) {
    const Vector3f centre = at + height * Vector3f::UnitZ();
    for (std::size_t other = 0; other < robots.size(); ++other) {
      if (other == robot) continue;
      const Vector3f origin =
          experiment.logs[other].steps[step].state.position.head<3>().cast<float>();
      for (const Ball& ball : ShapeOf(robots[other].kind)) {
        AddContact(centre, origin + ball.height * Vector3f::UnitZ(), radius + ball.radius,
                   contacts);
      }
    }
    for (const Mover& mover : experiment.scene.movers) {
      if (mover.radius == 0) continue;
      Vector3f axis = KeyAt(mover, SecondsOfStep(step)).position;
      axis.z() =
          std::clamp(centre.z(), axis.z(), axis.z() + std::max(mover.height - mover.radius, 0.F));
      AddContact(centre, axis, radius + mover.radius, contacts);
    }
  }
  return contacts;
}

}  // namespace stillmap::sim
