#include <fmt/core.h>

#include "stillmap/io/file.h"
#include "stillmap/io/frames_file.h"
#include "stillmap/io/image_writer.h"
#include "stillmap/io/trajectory_file.h"
#include "stillmap/map/map_writer.h"
#include "stillmap/report/page.h"
#include "stillmap/report/report.h"
#include "stillmap/results/exploration_log.h"

namespace stillmap::results {
namespace {

double ToMillis(double value) { return std::round(1000 * value) / 1000; }

Json PictureOf(const robot::OddsField& plan) {
  constexpr std::array<Rgb, 3> kColours = {{{213, 218, 227}, {255, 255, 255}, {28, 35, 48}}};
  const OccupancyGrid grid = robot::GridOf(plan);
  const auto& [cells, side, origin] = grid;
  ColourImage image(cells.width(), cells.height());
  for (int y = 0; y < cells.height(); ++y) {
    for (int x = 0; x < cells.width(); ++x) {
      image(x, cells.height() - 1 - y) = kColours[static_cast<int>(cells(x, y))];
    }
  }
  return {{"png", Base64(EncodePng(image))},
          {"x", {origin.x(), origin.x() + side * cells.width()}},
          {"y", {origin.y(), origin.y() + side * cells.height()}}};
}

std::string ProgressTable(const ExplorationLog& log) {
  std::string text = "time,phase,x,y,z,yaw,pan,distance,area,entropy,true_distance,coverage\n";
  const std::vector<robot::Milestone>& milestones = log.exploration.milestones();
  for (std::size_t i = 0; i < milestones.size(); ++i) {
    const auto& [seconds, distance, state, phase, knowledge] = milestones[i];
    text +=
        fmt::format("{:.1f},{},{:.3f},{:.3f},{:.3f},{:.3f},{:.3f},{:.3f},{:.2f},{:.4f},", seconds,
                    NameOf(phase), state.position.x(), state.position.y(), state.position.z(),
                    robot::TurnBetween(0, state.yaw), robot::TurnBetween(0, state.pan), distance,
                    knowledge.area, knowledge.entropy);
    text += log.score == nullptr ? ",\n"
                                 : fmt::format("{:.3f},{:.4f}\n", log.score->standings[i].distance,
                                               log.score->standings[i].coverage);
  }
  return text;
}

void WriteVoxels(const std::filesystem::path& path, const robot::OddsField& voxels) {
  WriteOctoMap(path, voxels.lattice.cell_metres.x(), [&](const Eigen::Vector3i& low, int side) {
    if (side == 1) return robot::OccupancyOf(voxels.At(low));
    const Eigen::AlignedBox3i cube(low, low + Eigen::Vector3i::Constant(side - 1));
    return cube.intersects(voxels.lattice.Bounds()) ? Occupancy::kMixed : Occupancy::kUnknown;
  });
}

// The map, the path with its headings, and coverage and entropy against distance.
std::string ExplorationPage(const ExplorationLog& log, const Json& summary) {
  const std::vector<robot::Milestone>& milestones = log.exploration.milestones();
  const double bearing = robot::FieldOfView(log.exploration.description()).bearing;
  Json rows = Json::array();
  for (std::size_t i = 0; i < milestones.size(); ++i) {
    const auto& [seconds, distance, state, phase, knowledge] = milestones[i];
    Json& row = rows.emplace_back(Json{{"time", seconds},
                                       {"distance", ToMillis(distance)},
                                       {"x", ToMillis(state.position.x())},
                                       {"y", ToMillis(state.position.y())},
                                       {"heading", ToMillis(state.Heading() + bearing)},
                                       {"phase", NameOf(phase)},
                                       {"area", ToMillis(knowledge.area)},
                                       {"entropy", ToMillis(knowledge.entropy)}});
    if (log.score == nullptr) continue;
    row["distance"] = ToMillis(log.score->standings[i].distance);
    row["coverage"] = ToMillis(log.score->standings[i].coverage);
  }
  const Json data = {{"title", log.title},
                     {"summary", summary},
                     {"map", PictureOf(log.exploration.perception().map().Plan())},
                     {"rows", rows}};
  return AssemblePage("exploration_page", {"elements", "plots", "exploration"},
                      data.dump(-1, ' ', false, Json::error_handler_t::replace));
}

}  // namespace

FileNames BehaviourFileNames(FileNames own, bool simulated) {
  own.insert({"trajectory.txt", "trajectory_live.txt", "frames.csv", kSummaryFileName});
  if (simulated) own.insert({"groundtruth.txt", "experiment.stillsim", "robots"});
  return own;
}

FileNames MappingFileNames(bool simulated) {
  FileNames names = MapFileNames();
  names.insert({"progress.csv", kReportFileName});
  return BehaviourFileNames(std::move(names), simulated);
}

void WriteTrack(const std::filesystem::path& folder, const SlamResult& slam,
                const TrackScore* track) {
  WriteTumTrajectory(folder / "trajectory.txt", slam.trajectory);
  WriteTumTrajectory(folder / "trajectory_live.txt", slam.live_trajectory);
  if (track != nullptr) WriteTumTrajectory(folder / "groundtruth.txt", track->truth);
  WriteFramesFile(folder / kFramesFileName, slam.frames);
}

void WriteMaps(const std::filesystem::path& folder, const robot::Description& robot,
               const robot::Perception& perception) {
  WriteOccupancyGrid(folder / "map.yaml", robot::GridOf(perception.map().Plan()));
  if (robot.body.Flies()) WriteVoxels(folder / "map.bt", perception.map().Space());
  if (const Map& map = perception.slam().session().map(); !map.graph.keyframes().empty()) {
    MapWriter(folder / kMapFileName, robot.camera_unit.camera).Write(map);
  }
}

void WriteExploration(const std::filesystem::path& folder, const ExplorationLog& log,
                      const Json& summary) {
  PrepareOutputFolder(folder);
  WriteTrack(folder, log.slam, log.score != nullptr ? &log.score->track : nullptr);
  WriteFileAtomically(folder / "progress.csv", ProgressTable(log));
  WriteMaps(folder, log.exploration.description(), log.exploration.perception());
  WriteFileAtomically(folder / kReportFileName, ExplorationPage(log, summary));
  WriteSummary(folder, summary);
}

}  // namespace stillmap::results
