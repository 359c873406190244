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

#include "stillmap/app/setting_text.h"
#include "stillmap/core/cpu_time.h"
#include "stillmap/core/quantile.h"
#include "stillmap/io/recording/frame_loader.h"
#include "stillmap/io/recording/image_sample.h"
#include "stillmap/io/recording/playback.h"
#include "stillmap/nn/yolo_segmenter.h"
#include "stillmap/slam/session.h"
#include "stillmap/visual/camera_frontend.h"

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
  const Recording recording =
      OpenCameraRecording(folder, {.sensors = SensorChoice{CameraKind::kMono}});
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
void AddSegmenter(const char* model, const Camera& camera, CameraOptions& options) {
  options.segmenter = std::make_shared<YoloSegmenter>(model, camera.width(), camera.height());
  for (const std::string& name : options.segmenter->class_names()) {
    options.classes.push_back({name, name == "person", name != "person"});
  }
}

void Benchmark(const char* folder, const SensorOverrides& overrides, const char* model) {
  const Recording recording = OpenCameraRecording(folder, overrides);
  CameraOptions options{.segmenter_has_thread = false};
  double loading = -ProcessCpuSeconds();
  if (model != nullptr) AddSegmenter(model, recording.rig.main_camera().camera, options);
  loading += ProcessCpuSeconds();
  Session session({.use_thread = false});
  session.SetSensors(recording.rig, {{kCameraId, CameraFrontendWith(options)}});
  Playback playback(recording, 0);
  std::vector<double> yardsticks;
  std::vector<double> frame_seconds;
  while (Message* const message = playback.Next()) {
    // The clock of the process, in case the network's runtime has threads of its own.
    const double start = ProcessCpuSeconds();
    if (!session.Add(*message)) continue;
    frame_seconds.push_back(ProcessCpuSeconds() - start);
    yardsticks.push_back(TimeYardstick(std::get<Frame>(message->content).colour));
  }
  const double decoding = playback.decode_cpu_seconds();
  const double before_finish = ProcessCpuSeconds();
  const SlamResult result = session.Finish();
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
