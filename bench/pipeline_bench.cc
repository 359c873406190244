// Times the pipeline stage by stage beside the yardstick, on the same frames in the same run.

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <exception>
#include <numeric>
#include <opencv2/features2d.hpp>
#include <opencv2/imgproc.hpp>
#include <span>
#include <vector>

#include "stillmap/core/cpu_time.h"
#include "stillmap/io/tum_recording.h"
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

double Percentile(std::vector<double> values, double share) {
  std::ranges::sort(values);
  return values[static_cast<std::size_t>(share * static_cast<double>(values.size() - 1))];
}

void Benchmark(const char* folder) {
  const Recording recording = OpenTumRecording(folder, {});
  // On one thread, this thread's clock sees all the work.
  System system(recording.sensor, {.use_thread = false});
  ImageReader reader;
  RgbdFrame frame;
  double decoding = 0;
  std::vector<double> yardsticks;
  std::vector<double> frame_seconds;
  for (const FrameFiles& files : recording.frames) {
    {
      const ScopedCpuTimer timer(decoding);
      LoadFrame(files, recording.sensor.camera, reader, frame);
    }
    {
      const ScopedCpuTimer timer(frame_seconds.emplace_back());
      system.Process(frame);
    }
    yardsticks.push_back(TimeYardstick(frame.colour));
  }
  const double before_finish = ThreadCpuSeconds();
  const SlamResult result = system.Finish();
  const double total = std::accumulate(frame_seconds.begin(), frame_seconds.end(),
                                       ThreadCpuSeconds() - before_finish);

  const auto frames = static_cast<double>(recording.frames.size());
  const double yardstick = Percentile(yardsticks, 0.5);
  const auto row = [&](std::string_view name, double seconds) {
    fmt::print("  {:<24}{:8.2f}{:14.2f}\n", name, 1000 * seconds, seconds / yardstick);
  };
  fmt::print("{}: tracked {} of {} frames\n  {:<24}{:>8}{:>14}\n", folder,
             result.trajectory.poses.size(), frames, "CPU time per frame", "ms", "x yardstick");
  for (std::size_t i = 0; i < kStageNames.size(); ++i) {
    row(kStageNames[i], result.times.seconds[i] / frames);
  }
  row("all, without decoding", total / frames);
  row("median frame", Percentile(frame_seconds, 0.5));
  row("99th percentile", Percentile(frame_seconds, 0.99));
  row("decoding", decoding / frames);
  row("yardstick", yardstick);
}

}  // namespace
}  // namespace stillmap

int main(int argc, char** argv) {
  if (argc < 2) {
    std::fputs("usage: pipeline_bench RECORDING...\n", stderr);
    return 2;
  }
  try {
    cv::setNumThreads(0);
    for (const char* folder : std::span(argv + 1, argc - 1)) stillmap::Benchmark(folder);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
  return 0;
}
