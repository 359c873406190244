#include "stillmap/sim/experiment.h"

#include "stillmap/sim/scene/random.h"

namespace stillmap::sim {

std::vector<SensorIndex> AllSensors(const Scenario& scenario) {
  std::vector<SensorIndex> sensors;
  for (std::size_t robot = 0; robot < scenario.robots.size(); ++robot) {
    for (std::size_t sensor = 0; sensor < scenario.robots[robot].sensors.size(); ++sensor) {
      sensors.push_back({robot, sensor});
    }
  }
  return sensors;
}

std::optional<SensorIndex> MainCamera(const Scenario& scenario) {
  for (const SensorIndex& index : AllSensors(scenario)) {
    if (SpecOf(scenario, index).kind == SensorKind::kCamera) return index;
  }
  return std::nullopt;
}

std::uint64_t NoiseSeedOf(const Scenario& scenario, const SensorIndex& index) {
  const SensorSpec& sensor = SpecOf(scenario, index);
  return Hash(Hash(scenario.seed, sensor.variant),
              scenario.robots[index.robot].name + "/" + sensor.name);
}

Pose WorldFromSensor(const Experiment& experiment, const SensorIndex& index, double seconds) {
  return WorldFromSensor(experiment.logs[index.robot].At(seconds).position,
                         SpecOf(experiment.scenario, index));
}

Time SampleTime(double rate, std::size_t sample) {
  return std::chrono::microseconds(std::llround(static_cast<double>(sample) * 1e6 / rate));
}

std::size_t SampleCount(double rate, double duration, bool include_end) {
  constexpr double kRounding = 1e-9;
  return static_cast<std::size_t>(std::ceil(rate * duration - kRounding)) + (include_end ? 1 : 0);
}

bool IsItem(const Scenario& scenario, const Mover& mover) {
  if (mover.identity.group.empty()) return IsLiftable(mover.identity);
  const auto group = std::ranges::find(scenario.groups, mover.identity.group, &GroupSpec::name);
  return group != scenario.groups.end() && group->kind == GroupKind::kItems;
}

Transform WorldFromMover(const Experiment& experiment, const Mover& mover, double seconds,
                         const Mover* carrier) {
  Transform anchor_from_mover = ToTransform(KeyAt(mover, seconds));
  if (mover.anchor == Anchor::kWorld) return anchor_from_mover;
  if (mover.anchor == Anchor::kCarrier) {
    if (carrier == nullptr) {
      carrier = &*std::ranges::find(experiment.scene.movers, mover.carrier,
                                    [](const Mover& other) { return other.identity.id; });
    }
    const MotionKey key = KeyAt(*carrier, seconds);
    const Transform joint = JointFrames(*carrier->model, PostureAt(*carrier, seconds),
                                        ToTransform(key))[mover.carrier_joint];
    return Placed(joint.translation(), key.rotation) * anchor_from_mover;
  }
  const Joints joints =
      std::ranges::find(experiment.logs, mover.robot, &RobotLog::robot)->At(seconds).position;
  return ToTransform(mover.anchor == Anchor::kRobotHead ? WorldFromHead(joints)
                                                        : WorldFromBody(joints)) *
         anchor_from_mover;
}

}  // namespace stillmap::sim
