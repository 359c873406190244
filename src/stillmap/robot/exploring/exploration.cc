#include "stillmap/robot/exploring/exploration.h"

#include "stillmap/core/cpu_time.h"
#include "stillmap/robot/setpoint.h"

namespace stillmap::robot {
namespace {

constexpr int kStepsPerMilestone = 5;

}  // namespace

Exploration::Exploration(const Description& robot, const ExplorationMethod& method,
                         const PerceptionOptions& options)
    : description_(robot), perception_(robot, options), explorer_(robot, method) {}

void Exploration::Step(Robot& robot, Time duration) {
  const std::vector<Message> messages = robot.Advance(duration);
  const Situation now = [&] {
    const ScopedCpuTimer timer(perception_cpu_seconds_);
    return perception_.Update(messages);
  }();
  robot.Command(SetpointOf(explorer_.Step(now)));
  if (steps_++ % kStepsPerMilestone == 0 || explorer_.IsOver()) {
    milestones_.push_back(
        {seconds(), distance(), now.state, explorer_.phase(), KnowledgeIn(now.map.Plan())});
  }
}

SlamResult Exploration::Finish(Robot& robot) {
  robot.Command({});
  const ScopedCpuTimer timer(perception_cpu_seconds_);
  return perception_.Finish();
}

}  // namespace stillmap::robot
