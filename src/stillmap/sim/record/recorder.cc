#include "stillmap/sim/record/recorder.h"

#include "stillmap/sim/record/experiment_file.h"
#include "stillmap/sim/record/frame_writer.h"
#include "stillmap/sim/record/json_values.h"
#include "stillmap/sim/record/layout.h"
#include "stillmap/sim/record/stream_files.h"
#include "stillmap/sim/record/world_files.h"
#include "stillmap/sim/scenario/scenario_file.h"

namespace stillmap::sim {
namespace {

namespace fs = std::filesystem;

struct Job {
  SensorIndex index;
  fs::path folder;
  std::size_t sample;
};

std::vector<Job> ListMissingFrames(const Scenario& scenario, const fs::path& recording) {
  std::vector<Job> jobs;
  for (const SensorIndex& index : AllSensors(scenario)) {
    const SensorSpec& sensor = SpecOf(scenario, index);
    if (sensor.kind == SensorKind::kImu || sensor.kind == SensorKind::kOdometry) continue;
    const fs::path folder = recording / PlaceOf(scenario, index);
    FrameWriter::PrepareFolders(folder, scenario, index);
    for (std::size_t sample = 0; sample < SampleCount(sensor.rate, scenario.duration); ++sample) {
      if (!fs::exists(FrameWriter::LastFileOf(folder, sensor, sample))) {
        jobs.push_back({index, folder, sample});
      }
    }
  }
  return jobs;
}

Json RobotAsJson(const RobotLog& log, double duration) {
  const std::span steps =
      std::span(log.steps).subspan(kWarmUpSteps, SampleCount(kStepsPerSecond, duration, true));
  Joints speeds = Joints::Zero();
  double distance = 0;
  int collisions = 0;
  for (std::size_t i = 1; i < steps.size(); ++i) {
    speeds += steps[i].state.velocity.abs() / (steps.size() - 1);
    distance += (steps[i].state.position - steps[i - 1].state.position).head<3>().matrix().norm();
    collisions += steps[i].is_touching && (i == 1 || !steps[i - 1].is_touching) ? 1 : 0;
  }
  return {{"name", log.robot},
          {"distance", Rounded(distance)},
          {"mean_speeds", ListOf(speeds)},
          {"collisions", collisions},
          {"sensors", Json::array()}};
}

Json SensorAsJson(const Scenario& scenario, const SensorIndex& index, const fs::path& recording) {
  const SensorSpec& sensor = SpecOf(scenario, index);
  const fs::path place = PlaceOf(scenario, index);
  const std::vector<Time> times = SampleTimes(scenario, index);
  Json json = {{"name", sensor.name},
               {"path", place.empty() ? "." : place.string()},
               {"samples", times.size()},
               {"on_head", sensor.on_head},
               {"mount", ToJson(ToTransform(WorldFromSensor(Joints::Zero(), sensor)))}};
  if (sensor.kind != SensorKind::kCamera) return json;
  int dynamic_frames = 0;
  double cover = 0;
  for (const Time time : times) {
    const double own = FrameWriter::ReadCover(recording / place, time);
    dynamic_frames += own > 0 ? 1 : 0;
    cover += own;
  }
  json["dynamic_frames"] = dynamic_frames;
  json["cover"] = Rounded(cover / std::max(dynamic_frames, 1));
  return json;
}

Json Summarise(const Experiment& experiment, const fs::path& recording) {
  const Scenario& scenario = experiment.scenario;
  Json json = {{"version", 1},
               {"seed", scenario.seed},
               {"duration", scenario.duration},
               {"gravity", kGravity},
               {"groups", Json::array()}};
  for (const Tally& tally : experiment.scene.tallies) {
    json["groups"].push_back(
        {{"name", tally.group}, {"requested", tally.requested}, {"placed", tally.placed}});
  }
  for (const RobotLog& log : experiment.logs) {
    json["robots"].push_back(RobotAsJson(log, scenario.duration));
  }
  for (const SensorIndex& index : AllSensors(scenario)) {
    json["robots"][index.robot]["sensors"].push_back(SensorAsJson(scenario, index, recording));
  }
  return json;
}

}  // namespace

bool Record(const Experiment& experiment, const fs::path& folder, int threads,
            const ProgressReport& report) {
  const Scenario& scenario = experiment.scenario;
  ClaimFolder(folder, kExperimentFile, EncodeExperiment(experiment));
  WriteFileAtomically(folder / "scenario.yaml", FormatScenario(scenario));

  const std::vector<Job> jobs = ListMissingFrames(scenario, folder);
  const Backdrop backdrop(experiment.scene.world);
  const bool is_whole = RunJobs(jobs.size(), AffordableThreads(scenario, threads), report, [&] {
    return [&jobs, writer = std::make_unique<FrameWriter>(experiment, backdrop)](std::size_t job) {
      writer->Write(jobs[job].folder, jobs[job].index, jobs[job].sample);
    };
  });
  if (!is_whole) return false;

  WriteWorld(folder, experiment);
  WriteMovers(folder, experiment);
  for (std::size_t robot = 0; robot < experiment.logs.size(); ++robot) {
    WriteRobotTables(folder, experiment, robot);
  }
  for (const SensorIndex& index : AllSensors(scenario)) {
    WriteSensorTables(folder, experiment, index);
  }
  WriteJson(folder / kSummaryFile, Summarise(experiment, folder), 2);
  return true;
}

}  // namespace stillmap::sim
