#include "stillmap/sim/record/frame_writer.h"

#include "stillmap/core/error.h"
#include "stillmap/io/image_writer.h"
#include "stillmap/sim/record/binary_files.h"
#include "stillmap/sim/record/json_values.h"
#include "stillmap/sim/record/layout.h"
#include "stillmap/sim/record/stream_files.h"

namespace stillmap::sim {
namespace {

namespace fs = std::filesystem;

Json CornersOf(const AlignedBox2f& box) {
  return ListOf(std::array{box.min().x(), box.min().y(), box.max().x(), box.max().y()});
}

}  // namespace

FrameWriter::FrameWriter(const Experiment& experiment, const Backdrop& backdrop)
    : stage_(experiment, backdrop), classes_(experiment.scene) {}

void FrameWriter::PrepareFolders(const fs::path& folder, const Scenario& scenario,
                                 const SensorIndex& index) {
  const SensorSpec& sensor = SpecOf(scenario, index);
  std::vector<std::string_view> streams = {"scans"};
  if (sensor.kind == SensorKind::kCamera) {
    streams = StreamsOf(sensor.camera);
    streams.emplace_back("labels");
    if (scenario.truth.masks) streams.insert(streams.end(), {"instances", "classes", "moving"});
    if (scenario.truth.flow) streams.insert(streams.end(), {"flow", "occluded"});
    if (scenario.truth.normals) streams.emplace_back("normals");
  }
  for (const std::string_view stream : streams) PrepareOutputFolder(folder / stream);
}

fs::path FrameWriter::LastFileOf(const fs::path& folder, const SensorSpec& sensor,
                                 std::size_t sample) {
  const Time time = SampleTime(sensor.rate, sample);
  return folder / (sensor.kind == SensorKind::kCamera ? FrameFile("rgb", time)
                                                      : FrameFile("scans", time, "pcd"));
}

double FrameWriter::ReadCover(const fs::path& folder, Time time) {
  constexpr std::size_t kMaxLabelBytes = std::size_t{64} << 20;
  const fs::path path = folder / FrameFile("labels", time, "json");
  std::string text;
  ReadFile(path, kMaxLabelBytes, text);
  const Json labels = Json::parse(text, nullptr, false);
  if (!labels.contains("cover") || !labels["cover"].is_number()) {
    throw InputError(path.string() +
                     " is damaged. Delete that frame from rgb/ to have it made again.");
  }
  return labels["cover"];
}

void FrameWriter::Write(const fs::path& folder, const SensorIndex& index, std::size_t sample) {
  const SensorSpec& sensor = SpecOf(stage_.experiment().scenario, index);
  const Time time = SampleTime(sensor.rate, sample);
  if (sensor.kind != SensorKind::kCamera) {
    WriteScan(LastFileOf(folder, sensor, sample), Scan(stage_, index, time));
    return;
  }
  photographer_.Capture(stage_, index, time, images_);
  WriteLabels(folder, index, time, SampleTime(sensor.rate, sample + 1));
  if (!images_.depth.empty()) {
    WritePng(folder / FrameFile("depth", time), images_.depth);
  }
  if (!images_.right.empty()) WritePng(folder / FrameFile("right", time), images_.right);
  WritePng(LastFileOf(folder, sensor, sample), images_.colour);
}

void FrameWriter::WriteLabels(const fs::path& folder, const SensorIndex& index, Time time,
                              Time next) {
  const Experiment& experiment = stage_.experiment();
  const TruthSpec& truth = experiment.scenario.truth;
  const Camera camera = CalibrationOf(SpecOf(experiment.scenario, index)).camera;
  const Transform world_from_camera =
      ToTransform(WorldFromSensor(experiment, index, ToSeconds(time)));
  const Image<Hit>& hits = photographer_.hits();
  PoseMovers(experiment, ToSeconds(next), later_);
  MakeMasks(stage_, hits, classes_, later_, ToSeconds(next - time), masks_);
  if (truth.masks) {
    WritePng(folder / FrameFile("instances", time), masks_.instances);
    WritePng(folder / FrameFile("classes", time), masks_.classes);
    WritePng(folder / FrameFile("moving", time), masks_.moving);
  }

  Json labels = {{"time", ToSeconds(time)},
                 {"camera", ToJson(world_from_camera)},
                 {"cover", Rounded(masks_.cover)}};
  if (truth.boxes) {
    Json& things = labels["things"] = Json::array();
    for (const TrueBox& seen : FindSightings(stage_, masks_.instances, camera, world_from_camera)) {
      things.push_back({{"id", seen.id},
                        {"class", classes_.names()[classes_[seen.id]]},
                        {"pixels", seen.pixels},
                        {"tight", CornersOf(seen.tight)},
                        {"loose", CornersOf(seen.loose)},
                        {"box", ToJson(seen.box)}});
    }
  }
  WriteJson(folder / FrameFile("labels", time, "json"), labels);

  if (truth.normals) {
    NormalImage normals;
    MakeNormals(stage_, hits, camera, world_from_camera, normals);
    WritePng(folder / FrameFile("normals", time), normals);
  }
  if (truth.flow) {
    Flow flow;
    MakeFlow(stage_, hits, index, time, next, flow);
    WriteFlow(folder / FrameFile("flow", time, "flo"), flow.offsets);
    WritePng(folder / FrameFile("occluded", time), flow.occluded);
  }
}

}  // namespace stillmap::sim
