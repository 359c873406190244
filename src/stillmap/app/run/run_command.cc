#include "stillmap/app/run/run_command.h"

#include <fmt/core.h>

#include <malloc.h>

#include "stillmap/app/console.h"
#include "stillmap/app/frame_choice.h"
#include "stillmap/app/interruption.h"
#include "stillmap/app/run/live_feed.h"
#include "stillmap/app/run/motion_pictures.h"
#include "stillmap/app/run/run_conclusion.h"
#include "stillmap/app/run/run_output.h"
#include "stillmap/core/cpu_time.h"
#include "stillmap/core/error.h"
#include "stillmap/live/map_snapshot.h"
#include "stillmap/map/map_reader.h"

namespace stillmap {
namespace {

void PrintWarnings(Session& session) {
  for (const std::string& warning : session.TakeWarnings()) Warn(warning);
}

// `count` is that of the main sensor's messages, or 0 if it is not known. Returns the failure of a
// checkpoint, which ends the run.
std::exception_ptr TrackAll(MessageSource& source, std::size_t count, Session& session,
                            MotionPictures& pictures, RunOutcome& outcome) {
  Progress progress(count);
  std::size_t done = 0;
  while (!WasInterrupted()) {
    const Message* const message = source.Next();
    if (message == nullptr) break;
    const auto* const frame = std::get_if<Frame>(&message->content);
    const bool is_sound = message->fault.empty();
    if (!is_sound) {
      NoteSkipped(KindOf(*message), message->fault,
                  frame != nullptr ? outcome.skipped_frames : outcome.skipped_scans);
    }
    outcome.pace.BeginFrame();
    const double start = ThreadCpuSeconds();
    const std::optional<FrameResult> result = session.Add(*message);
    if (!result) continue;
    outcome.frame_cpu_seconds.push_back(static_cast<float>(ThreadCpuSeconds() - start));
    const bool is_tracked = result->status.state == TrackingState::kTracked;
    if (is_tracked) outcome.pace.NotePose();
    // The session is given a black frame too, so that it can predict a pose for it.
    if (is_sound && !is_tracked && frame != nullptr && IsBlack(frame->colour)) {
      NoteSkipped("frame", source.NameOfLast() + " is black.", outcome.skipped_frames);
    }
    if (is_sound) pictures.Take(session, *message, done, is_tracked);
    if (const ImuAudit* audit = session.imu_audit();
        count > 0 && audit != nullptr && !audit->remedies().empty()) {
      outcome.imu_remedies = audit->remedies();
      return nullptr;
    }
    PrintWarnings(session);
    if (std::exception_ptr failure = session.TakeSaveFailure()) return failure;
    outcome.pace.EndFrame();
    progress.Show(++done);
  }
  WarnOfMoreSkipped("frame", outcome.skipped_frames);
  WarnOfMoreSkipped("scan", outcome.skipped_scans);
  outcome.interrupted = done < count;
  return nullptr;
}

std::exception_ptr TrackInput(const RunArguments& arguments, const RunSetup& setup, LiveFeed* live,
                              Session& session, const RunKeeper& keeper, RunOutcome& outcome) {
  const std::size_t count = live != nullptr ? 0 : setup.recording.Times().size();
  MotionPictures pictures(arguments.save_motion ? keeper.draft() / "motion" : "", count);
  std::exception_ptr failure;
  if (live != nullptr) {
    failure = TrackAll(*live, count, session, pictures, outcome);
    outcome.dropped_frames = live->dropped();
  } else {
    Playback playback(setup.recording, setup.decoders, setup.labels.masks.get());
    failure = TrackAll(playback, count, session, pictures, outcome);
    outcome.decode_cpu_seconds = playback.decode_cpu_seconds();
    outcome.dropped_points = playback.dropped_points();
  }
  outcome.snapshots = std::move(pictures.snapshots());
  outcome.skipped = setup.TracksLidar() ? outcome.skipped_scans : outcome.skipped_frames;
  return failure;
}

void FuseIfAsked(const RunArguments& arguments, const Rig& rig, const Map& map,
                 RunOutcome& outcome) {
  const SlamResult& slam = outcome.slam;
  if (!arguments.dense || !slam.largest_map) return;
  const double start = ProcessCpuSeconds();
  outcome.dense = FuseScene(map, *slam.largest_map, rig, slam.points, arguments.threads,
                            SceneCluesOf(rig.base, slam));
  outcome.dense_cpu_seconds = ProcessCpuSeconds() - start;
}

// Takes the one reading that fits the IMU, or else leaves that out. Returns what to tell the user.
std::string ReadImuAnew(std::span<const Reading> remedies, const Rig& rig,
                        SensorOverrides& overrides) {
  if (remedies.size() == 1 && !overrides.readings.AnswerTo(QuestionOf(remedies[0]))) {
    overrides.readings = overrides.readings.With(remedies[0]);
    return NoticeOf(remedies[0], "the first seconds");
  }
  overrides.topics.imu.clear();
  overrides.sensors =
      rig.has_camera() ? SensorChoice{rig.main_camera().kind()} : SensorChoice{.lidar = true};
  return fmt::format("the IMU does not fit the motion, so it is left out. It would with {}.",
                     FlagFor(remedies));
}

// Nothing if a recording must be tracked anew, with the arguments and the warnings as they are
// left.
std::optional<bool> RunOn(RunArguments& arguments, Layout& layout, LiveFeed* live) {
  RunSetup setup = SetUpRun(arguments, layout);
  const Rig& rig = setup.recording.rig;
  SavedMap saved = LoadSavedMap(arguments.map, arguments.localise_only, arguments.map_id,
                                setup.recording.warnings);
  const std::string stamp = saved.stamp;
  SessionOptions options{arguments.localise_only, setup.has_background_thread};
  // The recording has converted its samples.
  if (setup.recording.readings.AnswerTo(Question::kImuAxes)) {
    options.readings = Readings().With(Reading::kImuAsStated);
  }
  Session session(options, std::move(saved));
  session.SetSensors(rig, {{rig.MainId(), setup.frontend}});
  CatchInterruptions();
  RunKeeper keeper(arguments, rig, stamp, session);
  AnnounceRun(arguments, setup);

  RunOutcome outcome;
  outcome.classes = setup.labels.classes;
  std::exception_ptr save_failure = TrackInput(arguments, setup, live, session, keeper, outcome);
  if (!outcome.imu_remedies.empty()) {
    keeper.Abandon();
    Note("The IMU was misread, so the run starts again.");
    layout.warnings.push_back(ReadImuAnew(outcome.imu_remedies, rig, arguments.sensor));
    return std::nullopt;
  }
  outcome.slam = session.Finish();
  PrintWarnings(session);
  if (live != nullptr) {
    setup.all_times.resize(outcome.slam.frames.size());
    std::ranges::transform(outcome.slam.frames, setup.all_times.begin(), &FrameStatus::time);
  }
  WritePaths(arguments, setup, keeper, outcome);
  if (save_failure) std::rethrow_exception(save_failure);

  if (setup.object_camera) {
    SurveyObjects(arguments, *setup.object_camera, setup.labels, session.map_at_rest(), outcome);
  }
  session.Save();
  save_failure = session.TakeSaveFailure();
  if (save_failure) std::rethrow_exception(save_failure);
  outcome.saving_cpu_seconds = session.saving_cpu_seconds();
  FuseIfAsked(arguments, rig, session.map(), outcome);
  return ConcludeRun(arguments, setup, session, keeper, outcome);
}

}  // namespace

SensorWish WishOf(const RunArguments& arguments) {
  if (const std::optional<bool> is_of_camera = IsMapOfCamera(arguments.map)) {
    return *is_of_camera ? SensorWish::kCamera : SensorWish::kLidar;
  }
  if (arguments.lidar != lidar::Options()) return SensorWish::kLidar;
  const bool has_labels = !(arguments.segmenter + arguments.masks).empty();
  const bool needs_camera =
      arguments.motion == MotionMode::kMask || (has_labels && !arguments.objects);
  return needs_camera ? SensorWish::kCamera : SensorWish::kBest;
}

bool Run(RunArguments arguments) {
#ifdef M_ARENA_MAX
  // Else each thread keeps the most that it ever needed. Frames allocate too little to contend.
  mallopt(M_ARENA_MAX, 1);
#endif
  if (arguments.save_motion && arguments.motion == MotionMode::kOff) {
    throw InputError("--save-motion has nothing to save with --motion off.");
  }
  CheckLabelFlags(arguments);
  arguments.sensor.wish = WishOf(arguments);
  if (!IsLive(arguments)) {
    Layout layout = FindLayout(arguments.input, arguments.sensor);
    arguments.sensor.wish = layout.tracks_lidar ? SensorWish::kLidar : SensorWish::kCamera;
    std::optional<bool> succeeded;
    while (!succeeded) succeeded = RunOn(arguments, layout, nullptr);
    return *succeeded;
  }
  arguments.sensor.wish = SensorWish::kCamera;
  LiveFeed feed(arguments);
  Layout layout = feed.LayoutOfFirst();
  const bool succeeded = RunOn(arguments, layout, &feed).value_or(false);
  if (!feed.failure().empty()) throw std::runtime_error(feed.failure());
  return succeeded;
}

}  // namespace stillmap
