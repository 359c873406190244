#include "stillmap/app/run/run_output.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "stillmap/app/recording_output.h"
#include "stillmap/app/run/label_source.h"
#include "stillmap/app/run/live_feed.h"
#include "stillmap/core/cpu_time.h"
#include "stillmap/core/quantile.h"
#include "stillmap/io/ply_file.h"
#include "stillmap/io/set_aside.h"

namespace stillmap {
namespace {

Json CameraConfiguration(const Recording* recording) {
  Json json = {
      {"lens", nullptr}, {"intrinsics", nullptr}, {"baseline", nullptr}, {"depth_scale", nullptr}};
  if (recording == nullptr) return json;
  const Rig& rig = recording->rig;
  json["lens"] = NameOf(rig.main_camera().camera.intrinsics().lens);
  json["intrinsics"] = IntrinsicsAsJson(rig.main_camera().camera.intrinsics());
  if (rig.main_camera().right) {
    json["baseline"] = rig.main_camera().right->right_from_left.translation.norm();
  }
  if (rig.main_camera().kind() == CameraKind::kRgbd) {
    json["depth_scale"] = recording->decoding.depth_units_per_metre;
  }
  return json;
}

Json LidarConfiguration(const RunArguments& arguments) {
  const std::string& odometry = arguments.sensor.odometry;
  Json without = Json::array();
  for (const lidar::Step step : arguments.lidar.without) without.push_back(NameOf(step));
  return {{"odometry", odometry.empty() ? Json() : Json(odometry)},
          {"without", without},
          {"body_box", arguments.lidar.body_box ? Json(*arguments.lidar.body_box) : Json()},
          {"intensity_filter", NameOf(arguments.lidar.filter)},
          {"descriptor", NameOf(arguments.lidar.descriptor)}};
}

Json Configuration(const RunArguments& arguments, const RunSetup& setup,
                   std::span<const ClassUse> classes) {
  const SensorOverrides& given = arguments.sensor;
  const FrameRange& range = arguments.frames;
  Json assumed = Json::array();
  for (const Reading reading : setup.recording.readings.all()) assumed.push_back(WordOf(reading));
  Json json = {
      {"input", arguments.input},
      {"sensors", SensorsOf(setup.recording.rig)},
      {"calib", given.calibration.empty() ? Json() : Json(given.calibration.string())},
      {"associations", given.associations.empty() ? Json() : Json(given.associations.string())},
      {"topics", TopicsAsJson(setup.recording.topics)},
      {"fps", given.frames_per_second ? Json(*given.frames_per_second) : Json()},
      {"imu_time_offset", ToSeconds(given.imu_time_offset)},
      {"assume", assumed},
      {"frames", fmt::format("{}:{}", range.begin, range.end ? std::to_string(*range.end) : "")},
      {"stride", arguments.stride},
      {"motion", NameOf(arguments.motion)},
      {"save_motion", arguments.save_motion},
      {"segmenter", arguments.segmenter.empty() ? Json() : Json(arguments.segmenter)},
      {"masks", arguments.masks.empty() ? Json() : Json(arguments.masks)},
      {"dynamic_classes", NamesOf(classes, &ClassUse::is_dynamic)},
      {"objects", arguments.objects},
      {"object_classes", NamesOf(classes, &ClassUse::is_object)},
      {"object_ranging", NameOf(arguments.ranging)},
      {"map", arguments.map.empty() ? Json() : Json(arguments.map)},
      {"localize_only", arguments.localise_only},
      {"map_id", arguments.map_id ? Json(*arguments.map_id) : Json()},
      {"live", IsLive(arguments)},
      {"dense", arguments.dense},
      {"mcap", arguments.mcap},
      {"kitti", arguments.kitti},
      {"threads", arguments.threads}};
  json.update(CameraConfiguration(setup.Cameras()));
  if (setup.TracksLidar()) json.update(LidarConfiguration(arguments));
  return json;
}

Json Closures(const SlamResult& slam) {
  Json closures = Json::array();
  for (const Closure& closure : slam.closures) {
    closures.push_back({{"kind", NameOf(closure.kind)},
                        {"time", ToSeconds(closure.time)},
                        {"keyframe_time", ToSeconds(closure.keyframe_time)},
                        {"keyframe_from_camera", PoseAsJson(closure.keyframe_from_camera)}});
  }
  return closures;
}

Json DenseAsJson(const DenseMap& dense) {
  return {{"vertices", dense.scene.mesh.vertices.size()},
          {"triangles", dense.scene.mesh.triangles.size()},
          {"voxel_metres", std::round(1e4 * dense.scene.spacing_metres) / 1e4},
          {"floor_seen", dense.floor.was_seen},
          {"floor_from_world", PoseAsJson(dense.floor.floor_from_world)}};
}

Json Summary(const RunArguments& arguments, const RunSetup& setup, const RunOutcome& outcome) {
  const SlamResult& slam = outcome.slam;
  std::vector<std::string> warnings = setup.recording.warnings;
  warnings.insert(warnings.end(), slam.warnings.begin(), slam.warnings.end());
  const auto or_null = [](std::optional<double> value) { return value ? Json(*value) : Json(); };
  const std::optional<Eigen::Vector3d>& turn = slam.pair_rotation_degrees;
  Json stages;
  for (const auto& [name, seconds] : outcome.StageSeconds()) stages[name] = seconds;
  return {{"version", STILLMAP_VERSION},
          {"frames", slam.frames.size()},
          {"tracked", slam.trajectory.poses.size()},
          {"skipped", outcome.skipped},
          {"skipped_scans", outcome.skipped_scans},
          {"dropped_points", outcome.dropped_points},
          {"dropped_frames", outcome.dropped_frames},
          {"labelled", slam.frames_labelled},
          {"keyframes", slam.keyframes},
          {"loops", slam.Count(Closure::Kind::kLoop)},
          {"merges", slam.Count(Closure::Kind::kMerge)},
          {"relocalisations", slam.Count(Closure::Kind::kRelocalisation)},
          {"maps", slam.maps},
          {"map_id", slam.largest_map ? Json(*slam.largest_map) : Json()},
          {"stored_maps", outcome.stored_maps},
          {"map_extended", outcome.extends_map},
          {"objects", outcome.objects.size()},
          {"metric", slam.is_metric},
          {"imu_used", slam.used_imu},
          {"unused_sensors", setup.unused_sensors},
          {"warnings", warnings},
          {"failure", outcome.failure.empty() ? Json() : Json(outcome.failure)},
          {"interrupted", outcome.interrupted},
          {"shutter_readout_seconds", slam.readout_seconds},
          {"pair_rotation_degrees", turn ? Json{turn->x(), turn->y(), turn->z()} : Json()},
          {"cpu_seconds", ProcessCpuSeconds()},
          {"decode_cpu_seconds", outcome.decode_cpu_seconds},
          {"stage_cpu_seconds", stages},
          {"first_pose_seconds", or_null(outcome.pace.first_pose_seconds())},
          {"latency_median_seconds", or_null(outcome.pace.LatencySeconds(0.5))},
          {"latency_p99_seconds", or_null(outcome.pace.LatencySeconds(0.99))},
          {"peak_memory_mb", PeakMemoryMegabytes()},
          {"score", outcome.score ? ScoreAsJson(*outcome.score, AlignmentFor(slam)) : Json()},
          {"dense", outcome.dense ? DenseAsJson(*outcome.dense) : Json()},
          {"closures", Closures(slam)},
          {"configuration", Configuration(arguments, setup, outcome.classes)}};
}

}  // namespace

void Pace::EndFrame() {
  latencies_.push_back(std::chrono::duration<float>(Clock::now() - begin_).count());
}

void Pace::NotePose() {
  if (!first_pose_seconds_) first_pose_seconds_ = SecondsSinceLaunch();
}

std::optional<double> Pace::LatencySeconds(double quantile) const {
  if (latencies_.empty()) return std::nullopt;
  return Quantile(latencies_, quantile);
}

void PrintDigest(const RunArguments& arguments, const RunOutcome& outcome,
                 const std::filesystem::path& results) {
  const SlamResult& slam = outcome.slam;
  const double milliseconds = 1000 / std::max(static_cast<double>(slam.frames.size()), 1.0);
  fmt::print("Tracked         {} of {} frames, {} skipped\n", slam.trajectory.poses.size(),
             slam.frames.size(), outcome.skipped);
  if (outcome.dropped_frames > 0) {
    fmt::print("Dropped         {} more, which came too fast\n", outcome.dropped_frames);
  }
  if (outcome.dropped_points > 0) {
    fmt::print("Dropped         {} points that are zero or not finite\n", outcome.dropped_points);
  }
  fmt::print("Map             {} keyframes, {} points{}\n", slam.keyframes, slam.points.size(),
             slam.maps > 1 ? fmt::format(" (the largest of {} maps)", slam.maps) : "");
  if (slam.maps > 1) {
    fmt::print("In pieces       {} more frames were tracked in maps that did not join this one\n",
               std::ranges::count(slam.frames, TrackingState::kTracked, &FrameStatus::state) -
                   std::ssize(slam.trajectory.poses));
  }
  if (!arguments.map.empty() && !arguments.localise_only) {
    fmt::print("Saved map       {} {}\n", arguments.map,
               outcome.extends_map ? "was extended" : "was left as it was");
  }
  if (!slam.is_metric) fmt::print("Scale           unknown: a single camera measures no lengths\n");
  if (!slam.closures.empty()) {
    fmt::print("Recognised      {} loops, {} merges, {} relocalisations\n",
               slam.Count(Closure::Kind::kLoop), slam.Count(Closure::Kind::kMerge),
               slam.Count(Closure::Kind::kRelocalisation));
  }
  if (arguments.objects || !outcome.objects.empty()) {
    fmt::print("Objects         {}, listed in objects.yaml\n", outcome.objects.size());
  }
  if (outcome.dense && !outcome.dense->scene.mesh.triangles.empty()) {
    fmt::print("Dense map       {} vertices, {} triangles\n",
               outcome.dense->scene.mesh.vertices.size(),
               outcome.dense->scene.mesh.triangles.size());
  }
  fmt::print("CPU per frame   {:.1f} ms, and {:.1f} ms to decode\n",
             (ProcessCpuSeconds() - outcome.decode_cpu_seconds) * milliseconds,
             outcome.decode_cpu_seconds * milliseconds);
  fmt::print("Results in      {}; open {} there\n", results.string(), kReportFileName);
  if (outcome.score) fmt::print("\n{}", ScoreAsText(*outcome.score, AlignmentFor(slam)));
}

std::vector<std::pair<std::string, double>> RunOutcome::StageSeconds() const {
  std::vector<std::pair<std::string, double>> stages;
  stages.reserve(kStageNames.size() + 2);
  for (std::size_t i = 0; i < kStageNames.size(); ++i) {
    stages.emplace_back(kStageNames[i], slam.times.seconds[i]);
  }
  stages.emplace_back("saving", saving_cpu_seconds);
  stages.emplace_back("dense", dense_cpu_seconds);
  return stages;
}

AlignmentKind AlignmentFor(const SlamResult& result) {
  return result.is_metric ? AlignmentKind::kSe3 : AlignmentKind::kSim3;
}

std::string NameOf(Closure::Kind kind) {
  constexpr std::array kNames = {"loop", "merge", "relocalisation"};
  return kNames[static_cast<int>(kind)];
}

void WriteScene(const std::filesystem::path& folder, const RunOutcome& outcome) {
  if (!outcome.dense) {
    WritePly(folder / "map.ply", {outcome.slam.points, {}});
    return;
  }
  WritePly(folder / "map.ply", outcome.dense->scene.mesh);
  outcome.dense->occupancy.WriteOctoMap(folder / "map.bt");
  WriteOccupancyGrid(folder / "map.yaml", outcome.dense->occupancy.Flatten());
}

std::string FormatSummary(const RunArguments& arguments, const RunSetup& setup,
                          const RunOutcome& outcome) {
  return FormatJson(Summary(arguments, setup, outcome));
}

std::string RecipeOf(const RunArguments& arguments, const RunSetup& setup,
                     const RunOutcome& outcome) {
  if (IsLive(arguments)) return {};
  Json recipe = Configuration(arguments, setup, outcome.classes);
  for (const char* key : {"map", "threads"}) recipe.erase(key);
  recipe["input"] = StampOf(arguments.input);
  for (const Time time : setup.all_times) recipe["times"].push_back(time.count());
  return fmt::format("{:016x}", std::hash<std::string>()(FormatJson(recipe)));
}

}  // namespace stillmap
