#include "stillmap/cli/run_command.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "stillmap/cli/console.h"
#include "stillmap/cli/interruption.h"
#include "stillmap/cli/label_source.h"
#include "stillmap/cli/recording_output.h"
#include "stillmap/cli/run_bag.h"
#include "stillmap/cli/run_report.h"
#include "stillmap/core/cpu_time.h"
#include "stillmap/depth/depth_source.h"
#include "stillmap/io/file.h"
#include "stillmap/io/png_writer.h"
#include "stillmap/io/recording/frame_stream.h"
#include "stillmap/io/recording/scan_stream.h"
#include "stillmap/io/trajectory_file.h"
#include "stillmap/map/checkpointer.h"
#include "stillmap/map/map_reader.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

constexpr int kMaxNamedFaults = 10;
// More would only wait for the tracker.
constexpr int kMaxDecodeThreads = 4;

void SelectFrames(const RunArguments& arguments, std::vector<FrameSources>& frames) {
  if (arguments.frames.begin >= frames.size()) {
    throw InputError(fmt::format("--frames starts at {}, but {} has only {} frames.",
                                 arguments.frames.begin, arguments.input, frames.size()));
  }
  const std::size_t end = std::min(arguments.frames.end.value_or(frames.size()), frames.size());
  std::size_t kept = 0;
  for (std::size_t i = arguments.frames.begin; i < end; i += arguments.stride) {
    std::swap(frames[kept++], frames[i]);
  }
  frames.resize(kept);
}

void Describe(const RunArguments& arguments, const Recording& recording, const LabelSource& labels,
              std::size_t frame_count) {
  constexpr std::array kKinds = {"RGB-D", "stereo", "monocular"};
  const Rig& rig = recording.rig;
  Announce(fmt::format("Recording       {} ({}): {} of {} {} frames, {}x{}", arguments.input,
                       recording.layout, recording.frames.size(), frame_count,
                       kKinds[static_cast<int>(rig.kind())], rig.camera.width(),
                       rig.camera.height()));
  const std::string setup = SetupAsText(recording);
  Announce(setup.substr(0, setup.size() - 1));
  if (!labels.classes.empty()) {
    const std::vector<std::string> dynamic = NamesOf(labels.classes, &ClassUse::is_dynamic);
    Announce(fmt::format("Detections      {}", labels.description));
    Announce(fmt::format("Dynamic         {}",
                         dynamic.empty() ? "none" : fmt::to_string(fmt::join(dynamic, ", "))));
  }
  for (const std::string& warning : recording.warnings) Warn(warning);
}

Map LoadMap(const RunArguments& arguments, const Camera& camera) {
  if (arguments.map.empty()) return {};
  StoredMap stored = ReadMap(arguments.map);
  RequireSameCamera(arguments.map, stored.camera, camera);
  if (arguments.localise_only && stored.map.keyframes().empty()) {
    throw InputError(
        fmt::format("{} is empty, so there is nothing to localise in.", arguments.map));
  }
  if (!arguments.localise_only && access(arguments.map.c_str(), W_OK) != 0) {
    throw InputError(fmt::format("{} is read-only. Extend a copy of it, or pass --localize-only.",
                                 arguments.map));
  }
  return std::move(stored.map);
}

// Threads beside the tracker's go to what gains most from one: the network, decoding, and then the
// work in the background.
struct ThreadPlan {
  explicit ThreadPlan(const RunArguments& arguments)
      : for_network(!arguments.segmenter.empty() && arguments.threads > 1) {
    const int spare = arguments.threads - (for_network ? 2 : 1);
    for_background = spare > 1;
    decoders = std::min(spare - (for_background ? 1 : 0), kMaxDecodeThreads);
  }

  bool for_network;
  bool for_background;
  int decoders;
};

// Keeps pictures of frames for the report, and for --save-motion.
class MotionPictures {
 public:
  MotionPictures(const RunArguments& arguments, std::size_t frame_count)
      : folder_(arguments.save_motion ? fs::path(arguments.output) / "motion" : ""),
        interval_((frame_count + kSnapshots - 1) / kSnapshots) {
    if (!folder_.empty()) PrepareOutputFolder(folder_);
  }

  void Take(const System& system, const Frame& frame, std::size_t index, bool is_tracked,
            std::vector<Snapshot>& snapshots) {
    const bool is_shown = index % interval_ == interval_ / 2;
    if (is_tracked && (is_shown || !folder_.empty())) system.RenderMotion(frame, motion_);
    if (is_tracked && !folder_.empty()) {
      WritePng(folder_ / (FormatTime(frame.time) + ".png"), motion_);
    }
    if (is_shown) {
      if (is_tracked) system.RenderMasks(masks_);
      snapshots.push_back(is_tracked ? TakeSnapshot(frame.time, frame.colour, &motion_, &masks_)
                                     : TakeSnapshot(frame.time, frame.colour));
    }
  }

 private:
  static constexpr std::size_t kSnapshots = 24;

  fs::path folder_;
  std::size_t interval_;
  GreyImage motion_;
  GreyImage masks_;
};

void GiveScan(ScanStream& scans, Time time, System& system, RunOutcome& outcome) {
  const ScopedCpuTimer timer(outcome.decode_cpu_seconds);
  try {
    if (std::optional<LidarScan> scan = scans.TakeUpTo(time)) system.AddScan(std::move(*scan));
  } catch (const InputError& error) {
    if (++outcome.skipped_scans <= kMaxNamedFaults) {
      Warn(fmt::format("skipped a scan: {}", error.what()));
    }
  }
}

void TrackFrames(const RunArguments& arguments, const Recording& recording, const MaskFolder* masks,
                 System& system, std::optional<Checkpointer>& checkpointer, RunOutcome& outcome) {
  const std::size_t count = recording.frames.size();
  MotionPictures pictures(arguments, count);
  FrameStream stream(recording, ThreadPlan(arguments).decoders, masks);
  ScanStream scans(recording.scans);
  Progress progress(count);

  const auto skip = [&](const std::string& cause) {
    if (++outcome.skipped <= kMaxNamedFaults) Warn("skipped a frame: " + cause);
  };
  std::size_t samples_given = 0;
  std::size_t done = 0;
  for (; done < count && !WasInterrupted(); progress.Show(++done)) {
    const auto& [frame, fault] = *stream.Next();
    GiveScan(scans, frame.time, system, outcome);
    const double start = ThreadCpuSeconds();
    for (const ImuSample& sample : SamplesUpTo(recording, frame.time, samples_given)) {
      system.AddImu(sample);
    }
    if (!fault.empty()) {
      skip(fault);
      system.Skip(frame.time);
    }
    const bool is_tracked =
        fault.empty() && system.Process(frame).status.state == TrackingState::kTracked;
    outcome.frame_cpu_seconds.push_back(static_cast<float>(ThreadCpuSeconds() - start));
    // The tracker is given a black frame too, so that it can predict a pose for it.
    if (fault.empty() && !is_tracked && IsBlack(frame.colour)) {
      skip(NameOf(recording.frames[done].colour) + " is black.");
    }
    if (fault.empty()) pictures.Take(system, frame, done, is_tracked, outcome.snapshots);
    try {
      if (checkpointer) checkpointer->Update(system.map(), frame.time);
    } catch (const std::runtime_error&) {
      outcome.failure_to_save = std::current_exception();
      return;
    }
  }
  if (outcome.skipped > kMaxNamedFaults) {
    Warn(fmt::format("skipped {} more frames.", outcome.skipped - kMaxNamedFaults));
  }
  outcome.interrupted = done < count;
  outcome.decode_cpu_seconds += stream.decode_cpu_seconds();
}

void FuseScene(const RunArguments& arguments, const Rig& rig, const Map& map, RunOutcome& outcome) {
  if (!arguments.dense || !outcome.slam.largest_island) return;
  const double start = ProcessCpuSeconds();
  outcome.dense = BuildDenseMap(map, *outcome.slam.largest_island, GridOf(rig), arguments.threads);
  outcome.dense_cpu_seconds = ProcessCpuSeconds() - start;
  if (!outcome.dense->floor.was_seen) {
    Warn(
        "no floor was seen, so map.bt and map.yaml may be tilted, and start at the lowest "
        "surface.");
  }
}

// A faulty reference must not cost the user a finished run.
std::optional<Score> TryToScore(const Recording& recording, const SlamResult& result) {
  if (!recording.read_reference || result.trajectory.poses.empty()) return std::nullopt;
  try {
    const Reference reference = recording.read_reference();
    const ScoreOptions options{.alignment = AlignmentFor(result),
                               .estimate_from_reference = result.camera_from_sensor.Inverse() *
                                                          reference.camera_from_reference};
    Score score = ScoreTrajectory(reference.trajectory, result.trajectory, result.frames, options);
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
  CheckLabelFlags(arguments);
  SensorOverrides overrides = arguments.sensor;
  overrides.wants_lidar = arguments.objects && arguments.ranging != Ranging::kCamera;
  Recording recording = OpenRecording(arguments.input, overrides);
  std::vector<Time> all_times(recording.frames.size());
  std::ranges::transform(recording.frames, all_times.begin(), &FrameSources::time);
  SelectFrames(arguments, recording.frames);
  const Camera& camera = recording.rig.camera;
  const bool is_mono = recording.rig.kind() == CameraKind::kMono;
  if (arguments.dense && is_mono) {
    throw InputError("--dense needs depth or stereo, but this run has a single camera.");
  }
  const LabelSource labels = OpenLabelSource(arguments, recording);
  const ThreadPlan threads(arguments);
  System system(recording.rig,
                {arguments.motion, threads.for_background, arguments.localise_only, labels.classes,
                 labels.segmenter, threads.for_network, arguments.ranging},
                LoadMap(arguments, camera));
  PrepareOutputFolder(arguments.output);
  CatchInterruptions();
  const fs::path map_path = fs::path(arguments.output) / kMapFileName;
  std::optional<Checkpointer> checkpointer;
  if (!arguments.localise_only) {
    checkpointer.emplace(map_path, camera, system.map(), threads.for_background);
  }
  Describe(arguments, recording, labels, all_times.size());

  RunOutcome outcome;
  outcome.classes = labels.classes;
  TrackFrames(arguments, recording, labels.masks.get(), system, checkpointer, outcome);
  outcome.slam = system.Finish();
  for (const std::string& warning : outcome.slam.warnings) Warn(warning);
  WriteTrajectories(arguments.output, outcome.slam);
  if (arguments.kitti) {
    WriteKittiTrajectory(fs::path(arguments.output) / "trajectory_kitti.txt",
                         outcome.slam.trajectory, all_times);
  }
  if (outcome.failure_to_save) std::rethrow_exception(outcome.failure_to_save);
  if (checkpointer) {
    checkpointer->Finish(system.map());
    if (!arguments.map.empty() && !system.map().keyframes().empty()) {
      ReplaceMapFile(map_path, arguments.map);
    }
    outcome.saving_cpu_seconds = checkpointer->cpu_seconds();
  }
  FuseScene(arguments, recording.rig, system.map(), outcome);
  outcome.objects = ListObjects(system.map());
  if (arguments.objects || !outcome.objects.empty()) {
    WriteObjectsYaml(fs::path(arguments.output) / "objects.yaml", outcome.objects);
  }
  WriteScene(arguments.output, outcome);
  if (arguments.mcap) WriteRunBag(fs::path(arguments.output) / "run.mcap", recording.rig, outcome);
  outcome.score = TryToScore(recording, outcome.slam);
  WriteRunReport(arguments, system.map(), outcome);
  Summarise(arguments, recording, outcome);

  const bool tracked_nothing = outcome.slam.trajectory.poses.empty();
  if (outcome.interrupted) {
    Announce(fmt::format("Interrupted after {} of {} frames; the results so far were written.",
                         outcome.slam.frames.size(), recording.frames.size()));
  } else if (tracked_nothing && arguments.localise_only) {
    Announce(fmt::format("error: no frame was recognised in {}.", arguments.map));
  } else if (tracked_nothing && is_mono) {
    Announce(
        "error: no parallax, so no map was begun. A single camera must move, and not only turn, in "
        "view of some texture.");
  } else if (tracked_nothing) {
    Announce("error: no frame could be tracked: none has enough texture with valid depth.");
  }
  return !outcome.interrupted && !tracked_nothing;
}

}  // namespace stillmap
