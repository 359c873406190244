#include "stillmap/sim/simulation.h"

#include "stillmap/core/error.h"
#include "stillmap/sim/robots/fleet.h"
#include "stillmap/sim/robots/kinematic_arm.h"
#include "stillmap/sim/sensors/camera.h"
#include "stillmap/sim/sensors/lidar.h"
#include "stillmap/sim/sensors/motion_sensors.h"
#include "stillmap/sim/staging.h"
#include "stillmap/sim/truth/true_detections.h"

namespace stillmap::sim {
namespace {

// From a sample's stamp until all of it has been measured.
double LatencyOf(const SensorSpec& sensor) {
  if (sensor.kind == SensorKind::kLidar2d || sensor.kind == SensorKind::kLidar3d) {
    return 1 / sensor.rate;
  }
  if (sensor.kind != SensorKind::kCamera) return 0;
  const CameraSpec& camera = sensor.camera;
  return (camera.exposure + (camera.readout_spread > 0 ? 1 / sensor.rate : camera.readout)) / 2;
}

// Forgets how the robots drove on their own, which was needed only to place the movers.
Experiment WithoutLogs(Experiment experiment) {
  experiment.logs.clear();
  return experiment;
}

}  // namespace

class Simulation::State {
 public:
  class Handle final : public Robot {
   public:
    Handle(State& state, std::size_t index) : state_(state), index_(index) {}

    void Command(const Setpoint& setpoint) override {
      if (!setpoint.velocity.allFinite() ||
          (setpoint.position && !setpoint.position->allFinite())) {
        throw InputError("a setpoint holds a value that is not a number.");
      }
      state_.fleet.Command(index_, setpoint);
    }
    std::vector<Message> Advance(Time duration) override {
      state_.now += std::max(duration, Time(0));
      state_.fleet.RunUntil(ToSeconds(state_.now));
      for (auto& [name, arm] : state_.arms) arm.RunUntil(ToSeconds(state_.now));
      return state_.Collect(index_);
    }

   private:
    State& state_;
    std::size_t index_;
  };

  State(Experiment staged, bool drive_themselves)
      : experiment(WithoutLogs(std::move(staged))),
        grid(experiment.scene.world),
        backdrop(experiment.scene.world),
        fleet(experiment, grid, backdrop),
        stage(experiment, backdrop) {
    const Scenario& scenario = experiment.scenario;
    for (std::size_t robot = 0; robot < scenario.robots.size(); ++robot) {
      handles.emplace_back(*this, robot);
      if (scenario.robots[robot].has_arm) {
        arms.try_emplace(scenario.robots[robot].name, experiment, backdrop, robot);
      }
      if (!drive_themselves) fleet.Command(robot, {});
    }
    fleet.RunUntil(0);
    for (const SensorIndex& index : AllSensors(scenario)) {
      streams_.push_back({index, 0, Odometer(scenario.robots[index.robot].kind)});
    }
  }

  Experiment experiment;
  VoxelGrid grid;
  Backdrop backdrop;
  Fleet fleet;
  RenderScene stage;
  std::vector<Handle> handles;
  std::map<std::string, KinematicArm> arms;
  MessageFilter filter;
  std::optional<ClassTable> detected_classes;
  Time now{};

 private:
  struct Stream {
    SensorIndex index;
    std::size_t next_sample;
    Odometer odometer;
  };

  Message Measure(Stream& stream, Time time) {
    const SensorSpec& sensor = SpecOf(experiment.scenario, stream.index);
    const RobotLog& log = experiment.logs[stream.index.robot];
    if (sensor.kind == SensorKind::kImu) return {sensor.name, time, MeasureImu(log, sensor, time)};
    if (sensor.kind == SensorKind::kOdometry) {
      return {sensor.name, time, stream.odometer.Read(log, time)};
    }
    if (sensor.kind != SensorKind::kCamera) {
      return {sensor.name, time, Scan(stage, stream.index, time).scan};
    }
    Frame images;
    photographer_.Capture(stage, stream.index, time, images);
    if (detected_classes) {
      images.detections = TrueDetections(stage, photographer_.hits(), *detected_classes);
    }
    return {sensor.name, time, std::move(images)};
  }

  std::vector<Message> Collect(std::size_t robot) {
    std::vector<Message> messages;
    for (Stream& stream : streams_) {
      const SensorSpec& sensor = SpecOf(experiment.scenario, stream.index);
      const Time due = now - FromSeconds(LatencyOf(sensor));
      for (; stream.index.robot == robot && SampleTime(sensor.rate, stream.next_sample) <= due;
           ++stream.next_sample) {
        Message message = Measure(stream, SampleTime(sensor.rate, stream.next_sample));
        if (!filter || filter(message)) messages.push_back(std::move(message));
      }
    }
    std::ranges::stable_sort(messages, {}, &Message::time);
    return messages;
  }

  std::vector<Stream> streams_;
  Photographer photographer_;
};

Simulation::Simulation(Scenario scenario, const std::filesystem::path& assets,
                       bool drive_themselves)
    : state_(
          std::make_unique<State>(MakeExperiment(std::move(scenario), assets), drive_themselves)) {}

Simulation::~Simulation() = default;

Robot& Simulation::robot(const std::string& name) {
  const std::vector<RobotSpec>& robots = state_->experiment.scenario.robots;
  const auto robot = std::ranges::find(robots, name, &RobotSpec::name);
  if (robot == robots.end()) throw InputError("the scenario has no robot \"" + name + "\".");
  return state_->handles[robot - robots.begin()];
}

Arm& Simulation::arm(const std::string& robot) {
  const auto arm = state_->arms.find(robot);
  if (arm == state_->arms.end()) throw InputError(robot + " has no arm. Give it `arm: on`.");
  return arm->second;
}

std::vector<std::string> Simulation::GiveTrueDetections() {
  return state_->detected_classes.emplace(state_->experiment.scene).names();
}

void Simulation::Remove(InstanceId mover) {
  const double now = ToSeconds(state_->now);
  for (Mover& one : state_->experiment.scene.movers) {
    if (one.identity.id != mover) continue;
    const MotionKey first = KeyAt(one, SecondsOfStep(0));
    const MotionKey last = KeyAt(one, now);
    std::erase_if(one.keys, [&](const MotionKey& key) { return key.seconds >= now; });
    one.keys.insert(one.keys.begin(), first)->seconds = SecondsOfStep(0);
    one.keys.emplace_back(last).seconds = now;
    one.is_transient = true;
    one.radius = 0;
  }
}

void Simulation::SetMessageFilter(MessageFilter filter) { state_->filter = std::move(filter); }

const Experiment& Simulation::experiment() const { return state_->experiment; }

Experiment Simulation::Finish() && {
  Experiment& experiment = state_->experiment;
  experiment.scenario.duration = std::max(ToSeconds(state_->now), 0.01);
  state_->fleet.RunUntil(experiment.scenario.duration + kOverrunSeconds);
  return std::move(experiment);
}

}  // namespace stillmap::sim
