// Times the pipeline stage by stage beside the yardstick, on the same frames in the same run.
// With --yardstick it prints that alone, in milliseconds, for a suite.

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <exception>
#include <numeric>
#include <opencv2/features2d.hpp>
#include <opencv2/imgproc.hpp>
#include <string_view>
#include <vector>

#include "stillmap/cli/flag_values.h"
#include "stillmap/core/cpu_time.h"
#include "stillmap/core/quantile.h"
#include "stillmap/io/recording/frame_loader.h"
#include "stillmap/io/recording/image_sample.h"
#include "stillmap/nn/yolo_segmenter.h"
#include "stillmap/slam/system.h"

namespace stillmap {
namespace {

// The CPU time of extracting 1000 ORB features on one thread, which is where the usual
// feature-based systems begin each frame.
double TimeYardstick(ColourImage& colour) {
  cv::Mat grey;
  cv::cvtColor(cv::Mat(colour.height(), colour.width(), CV_8UC3, colour.row(0)), grey,
               cv::COLOR_RGB2GRAY);
  std::vector<cv::KeyPoint> keypoints;
  cv::Mat descriptors;
  const double start = ThreadCpuSeconds();
  cv::ORB::create(1000)->detectAndCompute(grey, cv::noArray(), keypoints, descriptors);
  return ThreadCpuSeconds() - start;
}

void PrintYardstick(const char* folder) {
  constexpr std::size_t kFrames = 150;
  const Recording recording = OpenRecording(folder, {.sensors = SensorChoice{CameraKind::kMono}});
  FrameLoader loader(recording);
  Frame frame;
  std::vector<double> seconds;
  for (const std::size_t index : SpreadOver(recording.frames.size(), kFrames)) {
    loader.Load(recording.frames[index], frame);
    seconds.push_back(TimeYardstick(frame.colour));
  }
  fmt::print("{:.3f}\n", 1000 * Median(std::move(seconds)));
}

// With people as the dynamic class, and all others as objects.
void AddSegmenter(const char* model, const Camera& camera, SlamOptions& options) {
  options.segmenter = std::make_shared<YoloSegmenter>(model, camera.width(), camera.height());
  for (const std::string& name : options.segmenter->class_names()) {
    options.classes.push_back({name, name == "person", name != "person"});
  }
}

void Benchmark(const char* folder, const SensorOverrides& overrides, const char* model) {
  const Recording recording = OpenRecording(folder, overrides);
  SlamOptions options{.use_thread = false, .segmenter_has_thread = false};
  double loading = -ProcessCpuSeconds();
  if (model != nullptr) AddSegmenter(model, recording.rig.camera, options);
  loading += ProcessCpuSeconds();
  System system(recording.rig, options);
  FrameLoader loader(recording);
  std::size_t samples_given = 0;
  Frame frame;
  double decoding = 0;
  std::vector<double> yardsticks;
  std::vector<double> frame_seconds;
  for (const FrameSources& files : recording.frames) {
    {
      const ScopedCpuTimer timer(decoding);
      loader.Load(files, frame);
    }
    // The clock of the process, in case the network's runtime has threads of its own.
    const double start = ProcessCpuSeconds();
    for (const ImuSample& sample : SamplesUpTo(recording.imu, frame.time, samples_given)) {
      system.AddImu(sample);
    }
    system.Process(frame);
    frame_seconds.push_back(ProcessCpuSeconds() - start);
    yardsticks.push_back(TimeYardstick(frame.colour));
  }
  const double before_finish = ProcessCpuSeconds();
  const SlamResult result = system.Finish();
  const double total = std::accumulate(frame_seconds.begin(), frame_seconds.end(),
                                       ProcessCpuSeconds() - before_finish);

  const auto frames = static_cast<double>(recording.frames.size());
  const double yardstick = Quantile(yardsticks, 0.5);
  const auto row = [&](std::string_view name, double seconds) {
    fmt::print("  {:<24}{:8.2f}{:14.2f}\n", name, 1000 * seconds, seconds / yardstick);
  };
  fmt::print("{} ({}): tracked {} of {} frames\n  {:<24}{:>8}{:>14}\n", folder,
             SensorsOf(recording.rig), result.trajectory.poses.size(), frames, "CPU time per frame",
             "ms", "x yardstick");
  for (std::size_t i = 0; i < kStageNames.size(); ++i) {
    if (result.times.seconds[i] > 0) row(kStageNames[i], result.times.seconds[i] / frames);
  }
  row("all, without decoding", total / frames);
  if (model != nullptr) row("with loading the model", (total + loading) / frames);
  row("median frame", Quantile(frame_seconds, 0.5));
  row("99th percentile", Quantile(frame_seconds, 0.99));
  row("decoding", decoding / frames);
  row("yardstick", yardstick);
}

}  // namespace
}  // namespace stillmap

int main(int argc, char** argv) {
  if (argc < 2) {
    std::fputs(
        "usage: pipeline_bench [[--sensors SENSORS] [--segmenter MODEL] RECORDING]...\n"
        "       pipeline_bench --yardstick RECORDING\n",
        stderr);
    return 2;
  }
  try {
    cv::setNumThreads(0);
    stillmap::SensorOverrides overrides;
    const char* model = nullptr;
    for (int i = 1; i < argc; ++i) {
      if (std::string_view(argv[i]) == "--sensors" && i + 1 < argc) {
        overrides.sensors = stillmap::ParseSensors(argv[++i]);
      } else if (std::string_view(argv[i]) == "--segmenter" && i + 1 < argc) {
        model = argv[++i];
      } else if (std::string_view(argv[i]) == "--yardstick" && i + 1 < argc) {
        stillmap::PrintYardstick(argv[++i]);
      } else {
        stillmap::Benchmark(argv[i], overrides, model);
      }
    }
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
  return 0;
}
