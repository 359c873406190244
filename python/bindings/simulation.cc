#include <fmt/format.h>

#include "module.h"
#include "stillmap/core/guarded.h"
#include "stillmap/live/settings.h"
#include "stillmap/sim/record/stream_files.h"
#include "stillmap/sim/scenario/scenario_file.h"
#include "stillmap/sim/simulation.h"

namespace stillmap::python {
namespace {

using SharedSimulation = Guarded<sim::Simulation>;

template <typename Use>
auto UseSimulation(SharedSimulation& simulation, const Use& use) {
  return WithoutGil([&] { return simulation.With(use); });
}

// As ROBOT/SENSOR, in the order of AllSensors.
std::vector<std::string> SensorNames(const sim::Scenario& scenario) {
  std::vector<std::string> names;
  for (const sim::SensorIndex& index : AllSensors(scenario)) {
    names.push_back(scenario.robots[index.robot].name + '/' + SpecOf(scenario, index).name);
  }
  return names;
}

sim::SensorIndex SensorNamed(const sim::Scenario& scenario, const std::string& name) {
  const std::vector<std::string> names = SensorNames(scenario);
  const auto found = std::ranges::find(names, name);
  if (found != names.end()) return AllSensors(scenario)[found - names.begin()];
  throw InputError(
      fmt::format(R"(the scenario has no sensor "{}". It has {}.)", name, fmt::join(names, ", ")));
}

std::vector<Message> AdvanceAll(sim::Simulation& simulation, Time duration) {
  std::vector<Message> all;
  for (const sim::RobotSpec& robot : simulation.experiment().scenario.robots) {
    for (Message& message : simulation.robot(robot.name).Advance(std::exchange(duration, {}))) {
      message.sensor = robot.name + '/' + message.sensor;
      all.push_back(std::move(message));
    }
  }
  // A frame or a scan wants the samples that were measured while it was.
  std::ranges::stable_sort(all, {}, [](const Message& message) {
    const bool is_sample = std::holds_alternative<ImuSample>(message.content) ||
                           std::holds_alternative<Odometry>(message.content);
    return std::pair(!is_sample, message.time);
  });
  return all;
}

KnownSensors SimulatedRig(const sim::Scenario& scenario, const std::string& name) {
  const sim::SensorIndex index = SensorNamed(scenario, name);
  const sim::SensorKind kind = SpecOf(scenario, index).kind;
  if (kind == sim::SensorKind::kCamera) return {.camera = RigOf(scenario, index)};
  if (kind == sim::SensorKind::kLidar3d) return {.lidar = LidarRigOf(scenario, index).rig};
  throw InputError(name + " is neither a camera nor a 3D LiDAR, so it has no calibration.");
}

Pose TruePose(const sim::Experiment& experiment, const std::string& name, double seconds) {
  for (const sim::RobotLog& log : experiment.logs) {
    if (log.robot == name) return sim::WorldFromBody(log.At(seconds).position);
  }
  return WorldFromSensor(experiment, SensorNamed(experiment.scenario, name), seconds);
}

}  // namespace

void BindSimulation(nb::module_& module) {
  nb::class_<sim::Scenario>(module, "Scenario")
      .def("__init__",
           [](sim::Scenario* self, const std::filesystem::path& name,
              const std::filesystem::path& assets) {
             new (self) sim::Scenario(sim::LoadScenario(name.string(), assets));
           })
      .def_rw("seed", &sim::Scenario::seed)
      .def_rw("duration", &sim::Scenario::duration)
      .def("sensors", &SensorNames)
      .def("calibration", &SimulatedRig);

  nb::class_<SharedSimulation>(module, "Simulation")
      .def(nb::init<const sim::Scenario&, const std::filesystem::path&>(),
           nb::call_guard<nb::gil_scoped_release>())
      .def("command",
           [](SharedSimulation& self, const std::string& robot,
              const Input<double, kJointCount>& velocity) {
             Setpoint setpoint;
             for (int i = 0; i < kJointCount; ++i) setpoint.velocity[i] = velocity(i);
             UseSimulation(self, [&](sim::Simulation& one) { one.robot(robot).Command(setpoint); });
           })
      .def("advance",
           [](SharedSimulation& self, std::int64_t duration) {
             nb::list messages;
             for (Message& message : UseSimulation(self, [&](sim::Simulation& one) {
                    return AdvanceAll(one, Time(duration));
                  })) {
               messages.append(TupleOf(std::move(message)));
             }
             return messages;
           })
      .def("true_pose", [](SharedSimulation& self, const std::string& name, std::int64_t time) {
        return ArrayOf(UseSimulation(self, [&](const sim::Simulation& one) {
          return TruePose(one.experiment(), name, ToSeconds(Time(time)));
        }));
      });
}

}  // namespace stillmap::python
