#include "stillmap/cli/run_cameras.h"

#include <fmt/format.h>

#include <algorithm>

#include "stillmap/cli/console.h"
#include "stillmap/cli/frame_feed.h"
#include "stillmap/cli/interruption.h"
#include "stillmap/cli/label_source.h"
#include "stillmap/cli/recording_output.h"
#include "stillmap/cli/run_steps.h"
#include "stillmap/core/cpu_time.h"
#include "stillmap/depth/depth_source.h"
#include "stillmap/io/file.h"
#include "stillmap/io/png_writer.h"
#include "stillmap/io/recording/scan_stream.h"
#include "stillmap/io/recording/sensor_choice.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

// More would only wait for the tracker.
constexpr int kMaxDecodeThreads = 4;

void SelectFrames(const RunArguments& arguments, std::vector<FrameSources>& frames) {
  std::size_t kept = 0;
  for (const std::size_t i :
       ChosenFrames(arguments.frames, arguments.stride, arguments.input, frames.size())) {
    std::swap(frames[kept++], frames[i]);
  }
  frames.resize(kept);
}

void Describe(const RunArguments& arguments, const Recording& recording, const LabelSource& labels,
              const RunSetup& run) {
  constexpr std::array kKinds = {"RGB-D", "stereo", "monocular"};
  const Rig& rig = recording.rig;
  const std::string counts =
      IsLive(arguments) ? ""
                        : fmt::format("{} of {} ", recording.frames.size(), run.all_times.size());
  Announce(fmt::format("Recording       {} ({}): {}{} frames, {}x{}", arguments.input,
                       recording.layout, counts, kKinds[static_cast<int>(rig.kind())],
                       rig.camera.width(), rig.camera.height()));
  const std::string setup = SetupAsText(recording) + UnusedAsText(run.unused_sensors);
  Announce(setup.substr(0, setup.size() - 1));
  if (!labels.classes.empty()) {
    const std::vector<std::string> dynamic = NamesOf(labels.classes, &ClassUse::is_dynamic);
    Announce(fmt::format("Detections      {}", labels.description));
    Announce(fmt::format("Dynamic         {}",
                         dynamic.empty() ? "none" : fmt::to_string(fmt::join(dynamic, ", "))));
  }
  for (const std::string& warning : recording.warnings) Warn(warning);
}

// Threads beside the tracker's go to what gains most from one: the network, and then decoding. That
// leaves its core half idle, so the brief work in the background shares it where there is no other.
struct ThreadPlan {
  explicit ThreadPlan(const RunArguments& arguments)
      : for_network(!arguments.segmenter.empty() && arguments.threads > 1) {
    const int spare = arguments.threads - (for_network ? 2 : 1);
    for_background = spare > 0;
    decoders = std::min(spare > 1 ? spare - 1 : spare, kMaxDecodeThreads);
  }

  bool for_network;
  bool for_background;
  int decoders;
};

// Keeps pictures of frames for the report, and for --save-motion.
class MotionPictures {
 public:
  // Nothing is written if `folder` is empty.
  MotionPictures(fs::path folder, std::size_t frame_count)
      : folder_(std::move(folder)), frame_count_(frame_count) {
    if (!folder_.empty()) PrepareOutputFolder(folder_);
  }

  void Take(const System& system, const Frame& frame, std::size_t index, bool is_tracked,
            std::vector<Snapshot>& snapshots) {
    const bool is_shown =
        frame_count_ > 0 ? IsShown(index, frame_count_) : MakeRoomFor(index, snapshots);
    if (is_tracked && !folder_.empty()) {
      system.RenderMotion(frame, motion_);
      WritePng(folder_ / (FormatTime(frame.time) + ".png"), motion_);
    }
    if (!is_shown) return;
    if (!is_tracked) return snapshots.push_back(TakeSnapshot(frame.time, frame.colour));
    system.RenderMotion(frame, motion_, SnapshotStep(frame.colour));
    system.RenderMasks(masks_);
    snapshots.push_back(TakeSnapshot(frame.time, frame.colour, &motion_, &masks_));
  }

 private:
  // Without a count, pictures are thinned out as the run goes on.
  bool MakeRoomFor(std::size_t index, std::vector<Snapshot>& snapshots) {
    if (index % interval_ != 0) return false;
    if (snapshots.size() < kSnapshots) return true;
    for (std::size_t i = 1; i < kSnapshots / 2; ++i) snapshots[i] = std::move(snapshots[2 * i]);
    snapshots.resize(kSnapshots / 2);
    interval_ *= 2;
    return true;
  }

  fs::path folder_;
  std::size_t frame_count_;
  std::size_t interval_ = 1;
  GreyImage motion_;
  GreyImage masks_;
};

void GiveScan(ScanStream& scans, Time time, System& system, RunOutcome& outcome) {
  const ScopedCpuTimer timer(outcome.decode_cpu_seconds);
  try {
    if (std::optional<LidarScan> scan = scans.TakeUpTo(time)) system.AddScan(std::move(*scan));
  } catch (const InputError& error) {
    NoteSkipped("scan", error.what(), outcome.skipped_scans);
  }
}

void TrackFrames(const RunArguments& arguments, const Recording& recording, FrameFeed& feed,
                 System& system, RunKeeper& keeper, RunOutcome& outcome) {
  const std::size_t count = feed.count();
  MotionPictures pictures(arguments.save_motion ? keeper.draft() / "motion" : "", count);
  ScanStream scans(recording.scans);
  Progress progress(count);

  const auto skip = [&](const std::string& cause) { NoteSkipped("frame", cause, outcome.skipped); };
  std::size_t samples_given = 0;
  std::size_t done = 0;
  for (; !WasInterrupted(); progress.Show(++done)) {
    const LoadedFrame* const loaded = feed.Next();
    if (loaded == nullptr) break;
    const auto& [frame, fault] = *loaded;
    outcome.pace.BeginFrame();
    GiveScan(scans, frame.time, system, outcome);
    const double start = ThreadCpuSeconds();
    for (const ImuSample& sample : SamplesUpTo(recording.imu, frame.time, samples_given)) {
      system.AddImu(sample);
    }
    if (!fault.empty()) {
      skip(fault);
      system.Skip(frame.time);
    }
    const bool is_tracked =
        fault.empty() && system.Process(frame).status.state == TrackingState::kTracked;
    outcome.frame_cpu_seconds.push_back(static_cast<float>(ThreadCpuSeconds() - start));
    if (is_tracked) outcome.pace.NotePose();
    // The tracker is given a black frame too, so that it can predict a pose for it.
    if (fault.empty() && !is_tracked && IsBlack(frame.colour)) {
      skip(feed.NameOfLast() + " is black.");
    }
    if (fault.empty()) pictures.Take(system, frame, done, is_tracked, outcome.snapshots);
    WarnOfNews(system.warnings(), outcome);
    if (!keeper.Update(system.map(), frame.time)) return;
    outcome.pace.EndFrame();
  }
  WarnOfMoreSkipped("frame", outcome.skipped);
  outcome.interrupted = done < count;
}

void FuseScene(const RunArguments& arguments, const Rig& rig, const Map& map, RunOutcome& outcome) {
  if (!arguments.dense || !outcome.slam.largest_island) return;
  const double start = ProcessCpuSeconds();
  SceneClues clues = SceneCluesOf(rig.base, outcome.slam);
  clues.has_depth_camera = rig.kind() == CameraKind::kRgbd;
  outcome.dense =
      BuildDenseMap(map, *outcome.slam.largest_island, GridOf(rig), arguments.threads, clues);
  outcome.dense_cpu_seconds = ProcessCpuSeconds() - start;
}

// A live camera's layout has only its first frame.
bool RunOnFeed(const RunArguments& arguments, const Layout& layout, LiveFeed* live) {
  SensorOverrides overrides = arguments.sensor;
  overrides.wants_lidar = arguments.objects && arguments.ranging != Ranging::kCamera;
  Recording recording = OpenRecording(arguments.input, layout, overrides);
  std::vector<Time> all_times(recording.frames.size());
  std::ranges::transform(recording.frames, all_times.begin(), &FrameSources::time);
  if (live == nullptr) SelectFrames(arguments, recording.frames);
  const Camera& camera = recording.rig.camera;
  if (arguments.dense && recording.rig.kind() == CameraKind::kMono) {
    throw InputError("--dense needs depth or stereo, but this run has a single camera.");
  }
  const LabelSource labels = OpenLabelSource(arguments, recording);
  const ThreadPlan threads(arguments);
  StartingMap start = LoadMap(arguments, camera, recording.warnings);
  System system(recording.rig,
                {arguments.motion, threads.for_background, arguments.localise_only, labels.classes,
                 labels.segmenter, threads.for_network, arguments.ranging},
                std::move(start.map));
  CatchInterruptions();
  RunKeeper keeper(arguments, camera, system.map(), start.stamp, threads.for_background);
  RunSetup setup{SensorsOf(recording.rig),
                 recording.topics,
                 recording.warnings,
                 recording.read_reference,
                 std::move(all_times),
                 recording.frames.size(),
                 recording.rig.imu.has_value(),
                 false,
                 &recording,
                 UnusedSensors(layout, overrides, &recording, nullptr)};
  Describe(arguments, recording, labels, setup);

  RunOutcome outcome;
  outcome.classes = labels.classes;
  if (live == nullptr) {
    RecordedFeed feed(recording, threads.decoders, labels.masks.get());
    TrackFrames(arguments, recording, feed, system, keeper, outcome);
    outcome.decode_cpu_seconds += feed.decode_cpu_seconds();
  } else {
    TrackFrames(arguments, recording, *live, system, keeper, outcome);
    outcome.dropped_frames = live->dropped();
  }
  outcome.slam = system.Finish();
  if (live != nullptr) {
    setup.all_times.resize(outcome.slam.frames.size());
    std::ranges::transform(outcome.slam.frames, setup.all_times.begin(), &FrameStatus::time);
  }
  WritePaths(arguments, setup, keeper, outcome);
  keeper.SaveMap(system.map(), outcome);
  FuseScene(arguments, recording.rig, system.map(), outcome);
  return ConcludeRun(arguments, setup, system.map(), keeper, outcome);
}

}  // namespace

bool RunCameras(const RunArguments& arguments, const Layout& layout) {
  return RunOnFeed(arguments, layout, nullptr);
}

bool RunLiveCamera(const RunArguments& arguments) {
  LiveFeed feed(arguments);
  const bool succeeded = RunOnFeed(arguments, feed.LayoutOfFirst(), &feed);
  if (!feed.failure().empty()) throw std::runtime_error(feed.failure());
  return succeeded;
}

}  // namespace stillmap
