#include "stillmap/cli/run_command.h"

#include <fmt/core.h>

#include <algorithm>

#include "stillmap/cli/console.h"
#include "stillmap/cli/interruption.h"
#include "stillmap/cli/run_output.h"
#include "stillmap/io/file.h"
#include "stillmap/io/frame_stream.h"
#include "stillmap/io/png_writer.h"
#include "stillmap/io/trajectory_file.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

constexpr int kMaxNamedFaults = 10;
// More would only wait for the tracker.
constexpr int kMaxDecodeThreads = 4;

std::vector<FrameFiles> SelectFrames(const RunArguments& arguments,
                                     const std::vector<FrameFiles>& all) {
  if (arguments.frames.begin >= all.size()) {
    throw InputError(fmt::format("--frames starts at {}, but {} has only {} frames.",
                                 arguments.frames.begin, arguments.input, all.size()));
  }
  const std::size_t end = std::min(arguments.frames.end.value_or(all.size()), all.size());
  std::vector<FrameFiles> selected;
  for (std::size_t i = arguments.frames.begin; i < end; i += arguments.stride) {
    selected.push_back(all[i]);
  }
  return selected;
}

void Describe(const RunArguments& arguments, const Recording& recording, std::size_t selected) {
  const Camera& camera = recording.sensor.camera;
  const Intrinsics& c = camera.intrinsics();
  Announce(fmt::format("Recording       {}: {} of {} RGB-D frames, {}x{}", arguments.input,
                       selected, recording.frames.size(), camera.width(), camera.height()));
  Announce(fmt::format("Calibration     {}", recording.calibration_source));
  Announce(
      fmt::format("                fx {:g}, fy {:g}, cx {:g}, cy {:g}; distortion {:g}, {:g}, "
                  "{:g}, {:g}, {:g}",
                  c.fx, c.fy, c.cx, c.cy, c.k1, c.k2, c.p1, c.p2, c.k3));
  Announce(
      fmt::format("Depth scale     {:g} units per metre", recording.sensor.depth_units_per_metre));
  for (const std::string& warning : recording.warnings) Warn(warning);
}

RunOutcome TrackFrames(const RunArguments& arguments, const RgbdSensor& sensor,
                       const std::vector<FrameFiles>& files) {
  const fs::path motion_folder = fs::path(arguments.output) / "motion";
  if (arguments.save_motion) PrepareOutputFolder(motion_folder);
  // Decoding gains more from a second thread than bundle adjustment does.
  const bool adjust_on_thread = arguments.threads > 2;
  const int decoders = arguments.threads - (adjust_on_thread ? 2 : 1);
  FrameStream stream(files, sensor.camera, std::min(decoders, kMaxDecodeThreads));
  System system(sensor, {arguments.motion, adjust_on_thread});
  Progress progress(files.size());
  GreyImage motion_image;
  RunOutcome outcome;

  std::size_t done = 0;
  for (; done < files.size() && !WasInterrupted(); progress.Show(++done)) {
    const auto& [frame, fault] = *stream.Next();
    if (!fault.empty()) {
      if (++outcome.skipped <= kMaxNamedFaults) Warn("skipped a frame: " + fault);
      system.Skip(frame.time);
    } else if (system.Process(frame).status.state == TrackingState::kTracked &&
               arguments.save_motion) {
      system.RenderMotion(frame, motion_image);
      WritePng(motion_folder / (FormatTime(frame.time) + ".png"), motion_image);
    }
  }
  if (outcome.skipped > kMaxNamedFaults) {
    Warn(fmt::format("skipped {} more frames.", outcome.skipped - kMaxNamedFaults));
  }
  outcome.interrupted = done < files.size();
  outcome.decode_cpu_seconds = stream.decode_cpu_seconds();
  outcome.slam = system.Finish();
  return outcome;
}

// A faulty reference must not cost the user a finished run.
std::optional<Score> TryToScore(const Recording& recording, const SlamResult& result) {
  if (!recording.ground_truth || result.trajectory.poses.empty()) return std::nullopt;
  try {
    Score score = ScoreTrajectory(ReadTrajectory(*recording.ground_truth), result.trajectory,
                                  result.frames, {});
    for (const std::string& warning : score.warnings) Warn(warning);
    return score;
  } catch (const InputError& error) {
    Warn(fmt::format("the run was not scored: {}", error.what()));
    return std::nullopt;
  }
}

}  // namespace

bool Run(const RunArguments& arguments) {
  if (arguments.save_motion && arguments.motion == MotionMode::kOff) {
    throw InputError("--save-motion has nothing to save with --motion off.");
  }
  const Recording recording = OpenTumRecording(arguments.input, arguments.sensor);
  const std::vector<FrameFiles> files = SelectFrames(arguments, recording.frames);
  PrepareOutputFolder(arguments.output);
  CatchInterruptions();
  Describe(arguments, recording, files.size());

  RunOutcome outcome = TrackFrames(arguments, recording.sensor, files);
  WriteResults(arguments.output, outcome.slam);
  outcome.score = TryToScore(recording, outcome.slam);
  Summarise(arguments, recording, outcome);

  const bool tracked_nothing = outcome.slam.trajectory.poses.empty();
  if (outcome.interrupted) {
    Announce(fmt::format("Interrupted after {} of {} frames; the results so far were written.",
                         outcome.slam.frames.size(), files.size()));
  } else if (tracked_nothing) {
    Announce("error: no frame could be tracked: none has enough texture with valid depth.");
  }
  return !outcome.interrupted && !tracked_nothing;
}

}  // namespace stillmap
