#include <fmt/core.h>

#include "stillmap/app/behaviours/follow_command.h"
#include "stillmap/app/console.h"
#include "stillmap/app/frame_choice.h"
#include "stillmap/app/interruption.h"
#include "stillmap/app/score_output.h"
#include "stillmap/core/cpu_time.h"
#include "stillmap/core/quantile.h"
#include "stillmap/io/recording/frame_stream.h"
#include "stillmap/slam/session.h"
#include "stillmap/visual/camera_frontend.h"

namespace stillmap {
namespace {

// Depth needs a calibration, and images alone need none.
Recording OpenForFollowing(const FollowArguments& arguments) {
  SensorOverrides overrides = arguments.sensor;
  const Layout layout = FindLayout(arguments.input, overrides);
  overrides.sensors = {layout.depth ? CameraKind::kRgbd : CameraKind::kMono};
  overrides.guesses_lens = true;
  return OpenCameraRecording(arguments.input, layout, overrides);
}

double RateOf(std::span<const FrameSources> frames) {
  return frames.size() < 2 ? 1 : std::clamp(1 / ToSeconds(UsualPeriodOf(frames)), 0.1, 240.0);
}

// With depth, SLAM gives places a frame that stays still: that of the first camera.
class RecordingWatch {
 public:
  RecordingWatch(const FollowArguments& arguments, const CameraUnit& unit, bool has_lens)
      : unit_(unit),
        spotter_(LoadSpotter(arguments.models, unit.camera.width(), unit.camera.height())),
        watcher_(WatchOptionsOf(arguments)) {
    if (unit.kind() != CameraKind::kRgbd || !has_lens) return;
    session_.emplace(SessionOptions{.use_thread = arguments.threads > 1})
        .SetSensors(Rig::Of(unit),
                    {{kCameraId, CameraFrontendWith({.classes = {{"person", true}}})}});
  }

  people::Glance Take(Message& message) {
    Frame& frame = std::get<Frame>(message.content);
    const Detections& people = frame.detections.emplace(spotter_.Detect(frame.colour));
    const std::optional<FrameResult> result = session_ ? session_->Add(message) : std::nullopt;
    std::optional<people::DepthView> viewpoint;
    if (result && result->world_from_sensor) viewpoint = {&unit_, *result->world_from_sensor};
    return watcher_.Update(frame, spotter_.Describe(frame, people, viewpoint ? &unit_ : nullptr),
                           viewpoint);
  }

  const people::Watcher& watcher() const { return watcher_; }

 private:
  const CameraUnit& unit_;
  people::Spotter spotter_;
  people::Watcher watcher_;
  std::optional<Session> session_;
};

}  // namespace

bool FollowInRecording(const FollowArguments& arguments) {
  Recording recording = OpenForFollowing(arguments);
  const std::vector<std::size_t> chosen =
      ChosenFrames(arguments.frames, 1, arguments.input, recording.frames.size());
  recording.Keep(chosen);
  for (const std::string& warning : recording.warnings) Warn(warning);
  const bool has_lens = !recording.calibration_source.empty();
  RecordingWatch watch(arguments, recording.rig.main_camera(), has_lens);
  ResultFolder folder(arguments.output, results::FollowingLog::Files(), MapFileNames(), Note);
  results::FollowingLog log(folder.draft(), RateOf(recording.frames));
  FrameStream stream(recording, arguments.threads > 1 ? 1 : 0);
  CatchInterruptions();

  const double cpu_before = ProcessCpuSeconds();
  int skipped = 0;
  {
    Progress progress(chosen.size());
    for (std::size_t done = 0; done < chosen.size() && !WasInterrupted(); progress.Show(++done)) {
      Message& message = *stream.Next();
      if (message.fault.empty()) {
        log.Add(chosen[done] + 1, std::get<Frame>(message.content), watch.watcher(),
                watch.Take(message));
      } else {
        NoteSkipped("frame", message.fault, skipped);
      }
    }
  }
  if (!has_lens && recording.rig.main_camera().kind() == CameraKind::kRgbd) {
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
