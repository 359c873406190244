#include <fmt/core.h>

#include "stillmap/io/file.h"
#include "stillmap/io/frames_file.h"
#include "stillmap/io/trajectory_file.h"
#include "stillmap/map/map_writer.h"
#include "stillmap/report/report.h"
#include "stillmap/results/exploration_page.h"

namespace stillmap::results {
namespace {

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
