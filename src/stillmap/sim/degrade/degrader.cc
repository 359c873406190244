#include "stillmap/sim/degrade/degrader.h"

#include <fmt/format.h>

#include <set>

#include "stillmap/io/file.h"
#include "stillmap/io/image_writer.h"
#include "stillmap/io/imu_file.h"
#include "stillmap/io/recording/source_reader.h"
#include "stillmap/sim/degrade/noise.h"
#include "stillmap/sim/degrade/shutter_warp.h"
#include "stillmap/sim/record/experiment_file.h"
#include "stillmap/sim/record/layout.h"
#include "stillmap/sim/record/stream_files.h"
#include "stillmap/sim/sensors/camera.h"
#include "stillmap/sim/sensors/motion_sensors.h"

namespace stillmap::sim {
namespace {

namespace fs = std::filesystem;

std::string FormatDegradation(const Degradation& d, std::uint64_t source) {
  constexpr std::array kImuNames = {"none", "normal", "uniform"};
  constexpr std::array kDepthNames = {"none", "realsense", "kinect", "polynomial"};
  return fmt::format(
      "version: 1\nsource: \"{:016x}\"\nseed: {}\nimu_noise: {}\ndepth_noise: "
      "{}\ndepth_polynomial: [{}]\n"
      "max_depth: {}\nexposure: {}\nreadout: {}\nreadout_spread: {}\ndrop: {}\nretrace: {}\n",
      source, d.seed, kImuNames[static_cast<int>(d.imu)], kDepthNames[static_cast<int>(d.depth)],
      fmt::join(d.depth_polynomial, ", "), d.max_depth, d.exposure, d.readout, d.readout_spread,
      d.drop, d.retrace);
}

struct Plan {
  fs::path source;
  fs::path target;
  Degradation degradation;
  Experiment experiment;  // Its cameras have the degradation's shutter.

  bool ChangesColour() const {
    return degradation.exposure + degradation.readout + degradation.readout_spread > 0;
  }

  // One for each sensor, purpose and sample.
  Random Stream(const SensorIndex& index, std::string_view purpose, Time time = {}) const {
    const std::uint64_t seed = Hash(experiment.scenario.seed, degradation.seed);
    return Random(Hash(seed, PlaceOf(experiment.scenario, index).string()), purpose, time.count());
  }

  std::vector<Time> KeptTimes(const SensorIndex& index) const {
    std::vector<Time> times = SampleTimes(experiment.scenario, index);
    std::erase_if(times, [&](Time time) {
      return Stream(index, "drop", time).Chance(static_cast<float>(degradation.drop));
    });
    return times;
  }
};

class FrameDegrader {
 public:
  FrameDegrader(const Plan& plan, const Backdrop* backdrop) : plan_(plan) {
    if (backdrop != nullptr) stage_ = std::make_unique<RenderScene>(plan.experiment, *backdrop);
  }

  void Write(const SensorIndex& index, Time time) {
    const SensorSpec& spec = SpecOf(plan_.experiment.scenario, index);
    const CameraUnit sensor = CalibrationOf(spec);
    const fs::path place = PlaceOf(plan_.experiment.scenario, index);
    const auto from = [&](std::string_view stream) {
      return plan_.source / place / FrameFile(stream, time);
    };
    const auto to = [&](std::string_view stream) {
      return plan_.target / place / FrameFile(stream, time);
    };
    depth_.Resize(0, 0);
    if (spec.camera.depth) {
      StoredDepth stored;
      reader_.ReadDepth(from("depth"), stored);
      depth_ = std::move(stored.whole);
      CheckSize(from("depth"), depth_, sensor.camera);
      DepthImage noisy = depth_;
      Random random = plan_.Stream(index, "depth", time);
      DegradeDepth(plan_.degradation, sensor, random, noisy);
      WritePng(to("depth"), noisy);
    }
    if (stage_) photographer_.Capture(*stage_, index, time, images_);
    // The left image comes last, since it shows that the frame is done.
    for (const bool is_right : {true, false}) {
      const std::string_view stream = is_right ? "right" : "rgb";
      if (is_right && spec.camera.baseline == 0) continue;
      if (!plan_.ChangesColour()) {
        LinkOrCopy(from(stream), to(stream));
      } else if (stage_) {
        WritePng(to(stream), is_right ? images_.right : images_.colour);
      } else {
        WritePng(to(stream), Warp(from(stream), index, time, is_right ? spec.camera.baseline : 0));
      }
    }
  }

 private:
  template <typename Pixel>
  static void CheckSize(const fs::path& path, const Image<Pixel>& image, const Camera& camera) {
    if (image.width() != camera.width() || image.height() != camera.height()) {
      throw InputError(fmt::format("{} is not of its camera's size, {}x{}.", path.string(),
                                   camera.width(), camera.height()));
    }
  }

  // The right image borrows the left one's depth, which is wrong only along edges.
  const ColourImage& Warp(const fs::path& path, const SensorIndex& index, Time time,
                          double baseline) {
    const Experiment& experiment = plan_.experiment;
    const CameraUnit sensor = CalibrationOf(SpecOf(experiment.scenario, index));
    const auto pose_after = [&](double seconds) {
      return WorldFromSensor(experiment, index, ToSeconds(time) + seconds) *
             Pose{Eigen::Matrix3d::Identity(), {baseline, 0, 0}};
    };
    const Pose sharp_from_world = pose_after(0).Inverse();
    reader_.ReadColour(path, sharp_);
    CheckSize(path, sharp_, sensor.camera);
    WarpByShutter(
        sharp_, depth_, sensor,
        {plan_.degradation.exposure, ReadoutAt(experiment.scenario, index, time)},
        [&](double seconds) { return sharp_from_world * pose_after(seconds); }, warped_);
    return warped_;
  }

  const Plan& plan_;
  SourceReader reader_;
  DepthImage depth_;
  ColourImage sharp_;
  ColourImage warped_;
  std::unique_ptr<RenderScene> stage_;
  Photographer photographer_;
  Frame images_;
};

// Everything but the cameras' images and their lists, the IMUs, the experiment and the summary.
void LinkUnchanged(const Plan& plan) {
  const Scenario& scenario = plan.experiment.scenario;
  std::set<fs::path> skipped = {kExperimentFile, kSummaryFile, kBagFile};
  for (const SensorIndex& index : AllSensors(scenario)) {
    const SensorSpec& sensor = SpecOf(scenario, index);
    const fs::path place = PlaceOf(scenario, index);
    if (sensor.kind == SensorKind::kImu) skipped.insert(place);
    if (sensor.kind != SensorKind::kCamera) continue;
    skipped.insert(place / kKittiPosesFile);
    for (const std::string_view stream : StreamsOf(sensor.camera)) {
      skipped.insert({place / stream, place / fmt::format("{}.txt", stream)});
      PrepareOutputFolder(plan.target / place / stream);
    }
  }
  for (fs::recursive_directory_iterator entry(plan.source), end; entry != end; ++entry) {
    const fs::path relative = entry->path().lexically_relative(plan.source);
    if (skipped.contains(relative) ||
        (entry->is_directory() && fs::equivalent(*entry, plan.target))) {
      entry.disable_recursion_pending();
    } else if (entry->is_directory()) {
      PrepareOutputFolder(plan.target / relative);
    } else {
      LinkOrCopy(*entry, plan.target / relative);
    }
  }
}

void WriteTables(const Plan& plan, const SensorIndex& index) {
  const Scenario& scenario = plan.experiment.scenario;
  const SensorSpec& sensor = SpecOf(scenario, index);
  const fs::path place = plan.target / PlaceOf(scenario, index);
  const std::vector<Time> kept = plan.KeptTimes(index);
  if (sensor.kind == SensorKind::kCamera) {
    for (const std::string_view stream : StreamsOf(sensor.camera)) {
      WriteImageList(place, stream, kept);
    }
  } else if (sensor.kind == SensorKind::kImu) {
    std::vector<ImuSample> samples;
    for (const Time time : SampleTimes(scenario, index)) {
      samples.push_back(MeasureImu(plan.experiment.logs[index.robot], sensor, time));
    }
    Random random = plan.Stream(index, "imu");
    AddImuNoise(plan.degradation.imu, sensor.rate, random, samples);
    std::erase_if(samples, [&](const ImuSample& sample) {
      return !std::ranges::binary_search(kept, sample.time);
    });
    WriteImuFile(place, samples);
  }
}

Plan MakePlan(const fs::path& source, const fs::path& target, const Degradation& degradation) {
  Plan plan{source, target, degradation, ReadExperiment(source)};
  if (!fs::exists(source / kSummaryFile)) {
    throw InputError(
        fmt::format("{} is unfinished. Repeat the command that made it.", source.string()));
  }
  const std::uint64_t fingerprint = Hash(0, EncodeExperiment(plan.experiment));
  for (RobotSpec& robot : plan.experiment.scenario.robots) {
    for (SensorSpec& sensor : robot.sensors) {
      sensor.variant = degradation.seed;
      sensor.camera.exposure = degradation.exposure;
      sensor.camera.readout = degradation.readout;
      sensor.camera.readout_spread = degradation.readout_spread;
    }
  }
  ClaimFolder(target, "degradation.yaml", FormatDegradation(degradation, fingerprint));
  return plan;
}

}  // namespace

bool Degrade(const fs::path& source, const fs::path& target, const Degradation& degradation,
             int threads, const ProgressReport& report) {
  const Plan plan = MakePlan(source, target, degradation);
  const Scenario& scenario = plan.experiment.scenario;
  LinkUnchanged(plan);

  std::vector<std::pair<SensorIndex, Time>> jobs;
  for (const SensorIndex& index : AllSensors(scenario)) {
    if (SpecOf(scenario, index).kind != SensorKind::kCamera) continue;
    for (const Time time : plan.KeptTimes(index)) {
      if (!fs::exists(target / PlaceOf(scenario, index) / FrameFile("rgb", time))) {
        jobs.emplace_back(index, time);
      }
    }
  }
  std::unique_ptr<Backdrop> backdrop;
  if (degradation.retrace && plan.ChangesColour()) {
    backdrop = std::make_unique<Backdrop>(plan.experiment.scene.world);
  }
  const bool is_whole = RunJobs(jobs.size(), AffordableThreads(scenario, threads), report, [&] {
    return [&jobs, degrader = FrameDegrader(plan, backdrop.get())](std::size_t job) mutable {
      degrader.Write(jobs[job].first, jobs[job].second);
    };
  });
  if (!is_whole) return false;
  for (const SensorIndex& index : AllSensors(scenario)) WriteTables(plan, index);
  LinkOrCopy(source / kSummaryFile, target / kSummaryFile);
  return true;
}

}  // namespace stillmap::sim
