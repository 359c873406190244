#include <fmt/core.h>

#include "stillmap/cli/console.h"
#include "stillmap/cli/follow_command.h"
#include "stillmap/cli/interruption.h"
#include "stillmap/cli/run_steps.h"
#include "stillmap/core/cpu_time.h"
#include "stillmap/core/quantile.h"
#include "stillmap/io/recording/frame_stream.h"

namespace stillmap {
namespace {

// Depth needs a calibration, and images alone need none.
Recording OpenForFollowing(const FollowArguments& arguments) {
  SensorOverrides overrides = arguments.sensor;
  const Layout layout = FindLayout(arguments.input, overrides);
  overrides.sensors = {layout.depth ? CameraKind::kRgbd : CameraKind::kMono};
  overrides.guesses_lens = true;
  return OpenRecording(arguments.input, layout, overrides);
}

double RateOf(std::span<const FrameSources> frames) {
  std::vector<Time> intervals;
  for (std::size_t i = 1; i < frames.size(); ++i) {
    intervals.push_back(frames[i].time - frames[i - 1].time);
  }
  return intervals.empty() ? 1 : std::clamp(1 / ToSeconds(Median(intervals)), 0.1, 240.0);
}

// With depth, SLAM gives places a frame that stays still: that of the first camera.
class RecordingWatch {
 public:
  RecordingWatch(const FollowArguments& arguments, const Rig& rig, bool has_lens)
      : rig_(rig),
        spotter_(LoadSpotter(arguments.models, rig.camera.width(), rig.camera.height())),
        watcher_(WatchOptionsOf(arguments)) {
    if (rig.kind() != CameraKind::kRgbd || !has_lens) return;
    system_.emplace(
        rig, SlamOptions{.use_thread = arguments.threads > 1, .classes = {{"person", true}}});
  }

  people::Glance Take(Frame& frame) {
    const Detections& people = frame.detections.emplace(spotter_.Detect(frame.colour));
    std::optional<people::Viewpoint> viewpoint;
    if (system_) {
      if (const auto pose = system_->Process(frame).world_from_sensor) viewpoint = {&rig_, *pose};
    }
    return watcher_.Update(frame, spotter_.Describe(frame, people, viewpoint ? &rig_ : nullptr),
                           viewpoint);
  }

  const people::Watcher& watcher() const { return watcher_; }

 private:
  const Rig& rig_;
  people::Spotter spotter_;
  people::Watcher watcher_;
  std::optional<System> system_;
};

}  // namespace

bool FollowInRecording(const FollowArguments& arguments) {
  Recording recording = OpenForFollowing(arguments);
  const std::vector<std::size_t> chosen =
      ChosenFrames(arguments.frames, 1, arguments.input, recording.frames.size());
  recording.frames.resize(chosen.back() + 1);
  recording.frames.erase(recording.frames.begin(), recording.frames.end() - std::ssize(chosen));
  for (const std::string& warning : recording.warnings) Warn(warning);
  const bool has_lens = !recording.calibration_source.empty();
  RecordingWatch watch(arguments, recording.rig, has_lens);
  ResultFolder folder(arguments.output, logbook::FollowingLog::Files(), MapFileNames(), Note);
  logbook::FollowingLog log(folder.draft(), RateOf(recording.frames));
  FrameStream stream(recording, arguments.threads > 1 ? 1 : 0);
  CatchInterruptions();

  const double cpu_before = ProcessCpuSeconds();
  int skipped = 0;
  {
    Progress progress(chosen.size());
    for (std::size_t done = 0; done < chosen.size() && !WasInterrupted(); progress.Show(++done)) {
      auto& [frame, fault] = *stream.Next();
      if (fault.empty()) {
        log.Add(chosen[done] + 1, frame, watch.watcher(), watch.Take(frame));
      } else {
        NoteSkipped("frame", fault, skipped);
      }
    }
  }
  if (!has_lens && recording.rig.kind() == CameraKind::kRgbd) {
    Warn("no calibration could be read, so depth was not used. See --calib and --intrinsics.");
  }
  WarnOfMoreSkipped("frame", skipped);
  if (log.frames() == 0 && skipped > 0) throw InputError("none of these frames could be read.");
  const double cpu_seconds =
      ProcessCpuSeconds() - cpu_before - stream.decode_cpu_seconds() - log.cpu_seconds();
  const Json outcome = {{"outcome", WasInterrupted() ? "interrupted" : "complete"}};
  ConcludeFollowing(arguments,
                    log.SummaryOf(watch.watcher(), outcome,
                                  {{"perception_cpu_seconds", cpu_seconds},
                                   {"configuration", ConfigurationOf(arguments)}}),
                    log, folder, !WasInterrupted());
  return !WasInterrupted();
}

}  // namespace stillmap
