#include "stillmap/app/run/run_setup.h"

#include <fmt/format.h>

#include "stillmap/app/console.h"
#include "stillmap/app/frame_choice.h"
#include "stillmap/app/recording_output.h"
#include "stillmap/app/run/live_feed.h"
#include "stillmap/io/recording/sensor_choice.h"
#include "stillmap/lidar/lidar_frontend.h"
#include "stillmap/visual/camera_frontend.h"

namespace stillmap {
namespace {

// More would only wait for the tracker.
constexpr int kMaxDecodeThreads = 4;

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

void CheckCameraFlags(const RunArguments& arguments) {
  if (arguments.lidar == lidar::Options()) return;
  throw InputError(
      "--without, --body-box, --intensity-filter and --descriptor are for a LiDAR, but this run "
      "tracks a camera. See --sensors.");
}

Recording OpenObjectCamera(const RunArguments& arguments, const Layout& layout) {
  SensorOverrides overrides = arguments.sensor;
  overrides.sensors = {layout.depth ? CameraKind::kRgbd : CameraKind::kMono};
  overrides.topics.imu.clear();
  overrides.wants_lidar = true;
  if (!layout.colour && layout.refusal.empty()) {
    throw InputError(fmt::format("--objects needs images, but {} has none.", arguments.input));
  }
  overrides.odometry.clear();
  Recording opened = OpenCameraRecording(arguments.input, layout, overrides);
  if (!opened.rig.Has(kLidarId)) {
    throw InputError("--objects needs a calibration with the LiDAR's extrinsics.");
  }
  return opened;
}

void SetUpLidar(const RunArguments& arguments, const Layout& layout, RunSetup& setup) {
  if (arguments.objects) {
    setup.labels = OpenLabelSource(
        arguments, setup.object_camera.emplace(OpenObjectCamera(arguments, layout)));
  }
  lidar::Options options = arguments.lidar;
  options.finds_movers = arguments.motion != MotionMode::kOff;
  options.threads = arguments.threads;
  setup.frontend = LidarFrontendWith(options);
  setup.has_background_thread = arguments.threads > 1;
  setup.decoders = arguments.threads > 1 ? 1 : 0;
}

// Threads go to what gains most from one: the network, and then decoding. That leaves its core half
// idle, so the brief work in the background shares it where there is no other.
void SetUpCameras(const RunArguments& arguments, RunSetup& setup) {
  if (arguments.dense && !setup.recording.rig.MeasuresLengths()) {
    throw InputError("--dense needs depth or stereo, but this run has a single camera.");
  }
  setup.labels = OpenLabelSource(arguments, setup.recording);
  const bool network_has_thread = !arguments.segmenter.empty() && arguments.threads > 1;
  setup.frontend =
      CameraFrontendWith({arguments.motion, setup.labels.classes, setup.labels.segmenter,
                          network_has_thread, arguments.ranging});
  const int spare = arguments.threads - (network_has_thread ? 2 : 1);
  setup.has_background_thread = spare > 0;
  setup.decoders = std::min(spare > 1 ? spare - 1 : spare, kMaxDecodeThreads);
}

std::string KindAsText(const Rig& rig) {
  constexpr std::array kKinds = {"RGB-D", "stereo", "monocular"};
  if (!rig.has_camera()) return "scans";
  const CameraUnit& unit = rig.main_camera();
  return fmt::format("{} frames, {}x{}", kKinds[static_cast<int>(unit.kind())], unit.camera.width(),
                     unit.camera.height());
}

}  // namespace

RunSetup SetUpRun(const RunArguments& arguments, const Layout& layout) {
  (layout.tracks_lidar ? CheckLidarFlags : CheckCameraFlags)(arguments);
  SensorOverrides overrides = arguments.sensor;
  overrides.wants_lidar = arguments.objects && arguments.ranging != Ranging::kCamera;
  RunSetup setup{OpenRecording(arguments.input, layout, overrides), {}};
  setup.all_times = setup.recording.Times();
  if (!IsLive(arguments)) {
    setup.recording.Keep(
        ChosenFrames(arguments.frames, arguments.stride, arguments.input, setup.all_times.size()));
  }
  if (layout.tracks_lidar) {
    SetUpLidar(arguments, layout, setup);
  } else {
    SetUpCameras(arguments, setup);
  }
  std::vector<const Recording*> readings = {&setup.recording};
  if (setup.object_camera) readings.push_back(&*setup.object_camera);
  setup.unused_sensors = UnusedSensors(layout, overrides, readings);
  return setup;
}

void AnnounceRun(const RunArguments& arguments, const RunSetup& setup) {
  const Recording& recording = setup.recording;
  const std::string counts = IsLive(arguments) ? ""
                                               : fmt::format("{} of {} ", recording.Times().size(),
                                                             setup.all_times.size());
  Announce(fmt::format("Recording       {} ({}): {}{}", arguments.input, recording.layout, counts,
                       KindAsText(recording.rig)));
  const std::string sensors = SetupAsText(recording) + UnusedAsText(setup.unused_sensors);
  Announce(sensors.substr(0, sensors.size() - 1));
  if (const LabelSource& labels = setup.labels; !labels.classes.empty()) {
    const std::vector<std::string> dynamic = NamesOf(labels.classes, &ClassUse::is_dynamic);
    Announce(fmt::format("Detections      {}", labels.description));
    Announce(fmt::format("Dynamic         {}",
                         dynamic.empty() ? "none" : fmt::to_string(fmt::join(dynamic, ", "))));
  }
  for (const std::string& warning : recording.warnings) Warn(warning);
}

}  // namespace stillmap
