#include "stillmap/cli/run_lidar.h"

#include <fmt/core.h>

#include "stillmap/cli/console.h"
#include "stillmap/cli/interruption.h"
#include "stillmap/cli/label_source.h"
#include "stillmap/cli/recording_output.h"
#include "stillmap/cli/run_steps.h"
#include "stillmap/core/cpu_time.h"
#include "stillmap/io/file.h"
#include "stillmap/io/ply_file.h"
#include "stillmap/io/recording/frame_loader.h"
#include "stillmap/io/recording/scan_queue.h"
#include "stillmap/io/recording/sensor_choice.h"
#include "stillmap/lidar/system.h"
#include "stillmap/slam/object_survey.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

void CheckLidarFlags(const RunArguments& arguments) {
  if (arguments.motion == MotionMode::kMask) {
    throw InputError("--motion mask is for cameras. A LiDAR finds movers by geometry alone.");
  }
  const SensorOverrides& given = arguments.sensor;
  for (const auto& [is_given, flag] :
       {std::pair(!arguments.segmenter.empty(), "--segmenter"),
        {!arguments.masks.empty(), "--masks"},
        {given.intrinsics.has_value(), "--intrinsics"},
        {given.depth_units_per_metre.has_value(), "--depth-scale"}}) {
    if (is_given && !arguments.objects) {
      throw InputError(
          fmt::format("{} is for a camera, which a LiDAR's run uses only for --objects.", flag));
    }
  }
}

// The camera that shows a LiDAR's run its objects.
struct ObjectCamera {
  ObjectCamera(const RunArguments& arguments, const Layout& layout)
      : recording(Open(arguments, layout)), labels(OpenLabelSource(arguments, recording)) {}

  static Recording Open(const RunArguments& arguments, const Layout& layout) {
    SensorOverrides overrides = arguments.sensor;
    overrides.sensors = {layout.depth ? CameraKind::kRgbd : CameraKind::kMono};
    overrides.topics.imu.clear();
    overrides.wants_lidar = true;
    if (!layout.colour && layout.refusal.empty()) {
      throw InputError(fmt::format("--objects needs images, but {} has none.", arguments.input));
    }
    Recording opened = OpenRecording(arguments.input, layout, overrides);
    if (!opened.rig.camera_from_lidar) {
      throw InputError("--objects needs a calibration that says how the LiDAR is mounted.");
    }
    return opened;
  }

  Recording recording;
  LabelSource labels;
};

void SurveyObjects(const RunArguments& arguments, const ObjectCamera& camera, Map& map,
                   RunOutcome& outcome) {
  SlamResult& slam = outcome.slam;
  if (!slam.largest_island) return;
  const ScopedCpuTimer timer(slam.times[Stage::kObjects]);
  Trajectory path = slam.trajectory;
  for (StampedPose& pose : path.poses) {
    pose.world_from_sensor = pose.world_from_sensor * slam.camera_from_sensor.Inverse();
  }
  const auto& [recording, labels] = camera;
  const SlamOptions options{
      .classes = labels.classes, .segmenter = labels.segmenter, .ranging = arguments.ranging};
  ObjectSurvey survey(recording.rig, options, std::move(path), *slam.largest_island, map);
  FrameLoader loader(recording, labels.masks.get());
  ScanStream scans(recording.scans);
  Progress progress(recording.frames.size());
  Frame frame;
  std::optional<LidarScan> scan;
  int skipped = 0;
  for (std::size_t i = 0; i < recording.frames.size() && !WasInterrupted(); progress.Show(++i)) {
    if (!survey.Wants(recording.frames[i].time)) continue;
    try {
      loader.Load(recording.frames[i], frame);
      if (std::optional<LidarScan> next = scans.TakeUpTo(frame.time)) scan = std::move(next);
      survey.Add(frame, scan);
    } catch (const InputError& error) {
      NoteSkipped("frame", error.what(), skipped);
    }
  }
  WarnOfMoreSkipped("frame", skipped);
  outcome.interrupted |= WasInterrupted();
  slam.frames_labelled = survey.Finish();
}

// Keeps pictures of scans for the report, and their points for --save-motion.
void ShowScan(const RunArguments& arguments, const fs::path& folder, const lidar::System& system,
              const LoadedScan& loaded, bool is_shown, RunOutcome& outcome) {
  constexpr std::array kColours = {Rgb{200, 200, 200}, Rgb{255, 0, 110}, Rgb{255, 200, 0},
                                   Rgb{70, 70, 70}};
  if (!is_shown && !arguments.save_motion) return;
  const std::vector<lidar::PointClass> classes = system.Classes();
  ColouredMesh cloud;
  cloud.vertices.reserve(classes.size());
  for (std::size_t i = 0; i < classes.size(); ++i) {
    cloud.vertices.push_back(
        {loaded.scan.points[i].position, kColours[static_cast<int>(classes[i])]});
  }
  if (is_shown) outcome.snapshots.push_back(TakeSnapshot(loaded.stamp, cloud.vertices));
  if (arguments.save_motion) {
    WritePly(folder / "motion" / (FormatTime(loaded.stamp) + ".ply"), cloud);
  }
}

void TrackScans(const RunArguments& arguments, const LidarRecording& recording,
                lidar::System& system, RunKeeper& keeper, RunOutcome& outcome) {
  const std::size_t count = recording.scans.list.times.size();
  ScanQueue queue(recording.scans, arguments.threads > 1);
  Progress progress(count);
  std::size_t samples_given = 0;
  std::size_t poses_given = 0;
  std::size_t done = 0;
  for (; done < count && !WasInterrupted(); progress.Show(++done)) {
    LoadedScan loaded = queue.Next();
    outcome.pace.BeginFrame();
    const double start = ThreadCpuSeconds();
    outcome.decode_cpu_seconds += loaded.cpu_seconds;
    outcome.dropped_points += loaded.dropped_points;
    for (const ImuSample& sample : SamplesUpTo(recording.imu, loaded.end, samples_given)) {
      system.AddImu(sample);
    }
    for (const StampedPose& pose : SamplesUpTo(recording.odometry, loaded.end, poses_given)) {
      system.AddOdometry(pose);
    }
    if (loaded.fault.empty() && loaded.scan.points.size() < lidar::System::kMinScanPoints) {
      loaded.fault =
          fmt::format("{} has only {} valid points.", NameOf(recording.scans.list.sources[done]),
                      loaded.scan.points.size());
    }
    if (loaded.fault.empty()) {
      const FrameResult result = system.Process(loaded.scan, loaded.stamp);
      if (result.status.state == TrackingState::kTracked) outcome.pace.NotePose();
    } else {
      NoteSkipped("scan", loaded.fault, outcome.skipped);
      system.Skip(loaded.stamp);
    }
    outcome.frame_cpu_seconds.push_back(static_cast<float>(ThreadCpuSeconds() - start));
    if (loaded.fault.empty()) {
      ShowScan(arguments, keeper.draft(), system, loaded, IsShown(done, count), outcome);
    }
    WarnOfNews(system.warnings(), outcome);
    if (!keeper.Update(system.map(), loaded.stamp)) return;
    outcome.pace.EndFrame();
  }
  WarnOfMoreSkipped("scan", outcome.skipped);
  outcome.skipped_scans = outcome.skipped;
  outcome.interrupted = done < count;
}

void KeepChosenScans(const RunArguments& arguments, SourceList& list) {
  SourceList chosen{list.name};
  for (const std::size_t i :
       ChosenFrames(arguments.frames, arguments.stride, arguments.input, list.times.size())) {
    chosen.times.push_back(list.times[i]);
    chosen.sources.push_back(list.sources[i]);
  }
  list = std::move(chosen);
}

}  // namespace

bool RunLidar(const RunArguments& arguments, const Layout& layout) {
  CheckLidarFlags(arguments);
  LidarRecording recording = OpenLidarRecording(arguments.input, layout, arguments.sensor);
  RunSetup setup{SensorsOf(recording.rig), recording.topics, recording.warnings,
                 recording.read_reference, recording.scans.list.times};
  KeepChosenScans(arguments, recording.scans.list);
  setup.chosen_frames = recording.scans.list.times.size();
  setup.has_imu = recording.rig.lidar_from_imu.has_value();
  setup.tracks_lidar = true;
  RunOutcome outcome;
  std::optional<ObjectCamera> camera;
  if (arguments.objects) {
    setup.cameras = &camera.emplace(arguments, layout).recording;
    outcome.classes = camera->labels.classes;
  }
  lidar::Options options = arguments.lidar;
  options.finds_movers = arguments.motion != MotionMode::kOff;
  options.localise_only = arguments.localise_only;
  options.threads = arguments.threads;
  StartingMap start = LoadMap(arguments, std::nullopt, setup.warnings);
  lidar::System system(recording.rig, options, std::move(start.map));
  CatchInterruptions();
  RunKeeper keeper(arguments, std::nullopt, system.map(), start.stamp, arguments.threads > 1);
  if (arguments.save_motion) PrepareOutputFolder(keeper.draft() / "motion");
  setup.unused_sensors = UnusedSensors(layout, arguments.sensor, setup.cameras, &recording);
  const std::string sensors = SetupAsText(recording) + UnusedAsText(setup.unused_sensors);
  Announce(fmt::format("Recording       {} ({}): {} of {} scans\n{}", arguments.input,
                       recording.layout, setup.chosen_frames, setup.all_times.size(),
                       sensors.substr(0, sensors.size() - 1)));
  for (const std::string& warning : setup.warnings) Warn(warning);

  TrackScans(arguments, recording, system, keeper, outcome);
  outcome.slam = system.Finish();
  WritePaths(arguments, setup, keeper, outcome);
  Map map = system.map();
  if (camera) SurveyObjects(arguments, *camera, map, outcome);
  keeper.SaveMap(map, outcome);
  if (arguments.dense && outcome.slam.largest_island) {
    const ScopedCpuTimer timer(outcome.dense_cpu_seconds);
    outcome.dense = DenseMapOfSubmaps(map, *outcome.slam.largest_island, outcome.slam.points,
                                      SceneCluesOf(recording.rig.base, outcome.slam));
  }
  return ConcludeRun(arguments, setup, map, keeper, outcome);
}

}  // namespace stillmap
