#pragma once

#include <optional>
#include <vector>

#include "stillmap/sim/robots/robot_log.h"
#include "stillmap/sim/scenario/scenario.h"
#include "stillmap/sim/scene/animation.h"
#include "stillmap/sim/scene/scene.h"

namespace stillmap::sim {

// Logs run on for this long, so that the last frame has its exposure and its flow.
inline constexpr double kOverrunSeconds = 1.25;

// Everything that happens in a run. What any sensor sees is a pure function of this and the time.
struct Experiment {
  Scenario scenario;
  Scene scene;
  std::vector<RobotLog> logs;  // In the order of the scenario's robots.
};

struct SensorIndex {
  std::size_t robot = 0;
  std::size_t sensor = 0;

  bool operator==(const SensorIndex&) const = default;
};

std::vector<SensorIndex> AllSensors(const Scenario& scenario);
// The first camera of the first robot that has one.
std::optional<SensorIndex> MainCamera(const Scenario& scenario);

inline const SensorSpec& SpecOf(const Scenario& scenario, const SensorIndex& index) {
  return scenario.robots[index.robot].sensors[index.sensor];
}
std::uint64_t NoiseSeedOf(const Scenario& scenario, const SensorIndex& index);
Pose WorldFromSensor(const Experiment& experiment, const SensorIndex& index, double seconds);

// Sample n of a stream is stamped n / rate, to the microsecond, and is taken at just that time.
Time SampleTime(double rate, std::size_t sample);
// Those before the end, or with `include_end`, up to the first that is not before it.
std::size_t SampleCount(double rate, double duration, bool include_end = false);

// One that an arm can lift.
bool IsItem(const Scenario& scenario, const Mover& mover);

// `carrier` is needed only by a mover that is carried, and is looked up in the scene if null.
Transform WorldFromMover(const Experiment& experiment, const Mover& mover, double seconds,
                         const Mover* carrier = nullptr);

}  // namespace stillmap::sim
