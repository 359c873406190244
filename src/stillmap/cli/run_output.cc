#include "stillmap/cli/run_output.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "stillmap/cli/score_output.h"
#include "stillmap/core/cpu_time.h"
#include "stillmap/io/file.h"
#include "stillmap/io/frames_file.h"
#include "stillmap/io/ply_file.h"
#include "stillmap/io/trajectory_file.h"

namespace stillmap {
namespace {

using Json = nlohmann::ordered_json;

Json Configuration(const RunArguments& arguments, const RgbdSensor& sensor) {
  const Intrinsics& c = sensor.camera.intrinsics();
  const FrameRange& range = arguments.frames;
  return {
      {"input", arguments.input},
      {"intrinsics", {c.fx, c.fy, c.cx, c.cy, c.k1, c.k2, c.p1, c.p2, c.k3}},
      {"depth_scale", sensor.depth_units_per_metre},
      {"frames", fmt::format("{}:{}", range.begin, range.end ? std::to_string(*range.end) : "")},
      {"stride", arguments.stride},
      {"motion", NameOf(arguments.motion)},
      {"save_motion", arguments.save_motion},
      {"threads", arguments.threads}};
}

Json Summary(const RunArguments& arguments, const RgbdSensor& sensor, const RunOutcome& outcome) {
  const SlamResult& slam = outcome.slam;
  Json stages;
  for (std::size_t i = 0; i < kStageNames.size(); ++i) {
    stages[std::string(kStageNames[i])] = slam.times.seconds[i];
  }
  return {{"version", STILLMAP_VERSION},
          {"frames", slam.frames.size()},
          {"tracked", slam.trajectory.poses.size()},
          {"skipped", outcome.skipped},
          {"keyframes", slam.keyframes},
          {"loops", 0},
          {"maps", slam.maps},
          {"interrupted", outcome.interrupted},
          {"shutter_readout_seconds", slam.readout_seconds},
          {"cpu_seconds", ProcessCpuSeconds()},
          {"decode_cpu_seconds", outcome.decode_cpu_seconds},
          {"stage_cpu_seconds", stages},
          {"peak_memory_mb", PeakMemoryMegabytes()},
          {"score", outcome.score ? ScoreAsJson(*outcome.score, AlignmentKind::kSe3) : Json()},
          {"configuration", Configuration(arguments, sensor)}};
}

void PrintDigest(const RunArguments& arguments, const RunOutcome& outcome) {
  const SlamResult& slam = outcome.slam;
  const double milliseconds = 1000 / std::max(static_cast<double>(slam.frames.size()), 1.0);
  fmt::print("Tracked         {} of {} frames, {} skipped\n", slam.trajectory.poses.size(),
             slam.frames.size(), outcome.skipped);
  fmt::print("Map             {} keyframes, {} points{}\n", slam.keyframes, slam.points.size(),
             slam.maps > 1 ? fmt::format(" (the largest of {} maps)", slam.maps) : "");
  fmt::print("CPU per frame   {:.1f} ms, and {:.1f} ms to decode\n",
             (ProcessCpuSeconds() - outcome.decode_cpu_seconds) * milliseconds,
             outcome.decode_cpu_seconds * milliseconds);
  fmt::print("Results in      {}\n", arguments.output);
  if (outcome.score) fmt::print("\n{}", ScoreAsText(*outcome.score, AlignmentKind::kSe3));
}

}  // namespace

void WriteResults(const std::filesystem::path& folder, const SlamResult& result) {
  WriteTumTrajectory(folder / "trajectory.txt", result.trajectory);
  WriteTumTrajectory(folder / "trajectory_live.txt", result.live_trajectory);
  WriteFramesFile(folder / kFramesFileName, result.frames);
  WritePly(folder / "map.ply", result.points);
}

void Summarise(const RunArguments& arguments, const Recording& recording,
               const RunOutcome& outcome) {
  const std::string summary = FormatJson(Summary(arguments, recording.sensor, outcome));
  WriteFileAtomically(std::filesystem::path(arguments.output) / "summary.json", summary);
  if (arguments.json) {
    fmt::print("{}", summary);
  } else {
    PrintDigest(arguments, outcome);
  }
}

}  // namespace stillmap
