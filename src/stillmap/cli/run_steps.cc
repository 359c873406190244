#include "stillmap/cli/run_steps.h"

#include <fmt/core.h>
#include <unistd.h>

#include "stillmap/cli/console.h"
#include "stillmap/cli/run_bag.h"
#include "stillmap/cli/run_report.h"
#include "stillmap/core/error.h"
#include "stillmap/io/frames_file.h"
#include "stillmap/io/trajectory_file.h"
#include "stillmap/map/map_reader.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

constexpr int kMaxNamedFaults = 10;

// A faulty reference must not cost the user a finished run.
std::optional<Score> TryToScore(const RunSetup& setup, const SlamResult& result) {
  if (!setup.read_reference || result.trajectory.poses.empty()) return std::nullopt;
  try {
    const Reference reference = setup.read_reference();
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

std::string WhyNothingWasTracked(const RunArguments& arguments, const RunSetup& setup) {
  if (arguments.localise_only) return fmt::format("no frame was recognised in {}.", arguments.map);
  if (setup.tracks_lidar) return "no scan could be tracked: none shows enough surfaces.";
  if (setup.cameras->rig.kind() == CameraKind::kMono) {
    return "no parallax, so no map was begun. A single camera must move, and not only turn, in "
           "view of some texture.";
  }
  return "no frame could be tracked: none has enough texture with valid depth.";
}

}  // namespace

std::vector<std::size_t> ChosenFrames(const FrameRange& frames, std::size_t stride,
                                      const std::string& input, std::size_t count) {
  if (frames.begin >= count) {
    throw InputError(fmt::format("--frames starts at {}, but {} has only {} frames.", frames.begin,
                                 input, count));
  }
  std::vector<std::size_t> chosen;
  const std::size_t end = std::min(frames.end.value_or(count), count);
  for (std::size_t i = frames.begin; i < end; i += stride) chosen.push_back(i);
  return chosen;
}

Map LoadMap(const RunArguments& arguments, const std::optional<Camera>& camera) {
  if (arguments.map.empty()) return {};
  StoredMap stored = ReadMap(arguments.map);
  RequireSameSensor(arguments.map, stored.camera, camera);
  if (arguments.localise_only) RequireKeyframes(arguments.map, stored.map);
  if (!arguments.localise_only && access(arguments.map.c_str(), W_OK) != 0) {
    throw InputError(fmt::format("{} is read-only. Extend a copy of it, or pass --localize-only.",
                                 arguments.map));
  }
  return std::move(stored.map);
}

void NoteSkipped(const std::string& what, const std::string& cause, int& count) {
  if (++count <= kMaxNamedFaults) Warn(fmt::format("skipped a {}: {}", what, cause));
}

void WarnOfMoreSkipped(const std::string& what, int count) {
  if (count > kMaxNamedFaults) {
    Warn(fmt::format("skipped {} more {}s.", count - kMaxNamedFaults, what));
  }
}

MapKeeper::MapKeeper(const RunArguments& arguments, const std::optional<Camera>& camera,
                     const Map& map, bool use_thread)
    : arguments_(arguments), path_(fs::path(arguments.output) / kMapFileName) {
  if (!arguments.localise_only) checkpointer_.emplace(path_, camera, map, use_thread);
}

bool MapKeeper::Update(const Map& map, Time time) {
  try {
    if (checkpointer_) checkpointer_->Update(map, time);
  } catch (const std::runtime_error&) {
    failure_ = std::current_exception();
  }
  return !failure_;
}

void MapKeeper::Finish(const Map& map, RunOutcome& outcome) {
  if (failure_) std::rethrow_exception(failure_);
  if (!checkpointer_) return;
  checkpointer_->Finish(map);
  if (!arguments_.map.empty() && !map.keyframes().empty()) ReplaceMapFile(path_, arguments_.map);
  outcome.saving_cpu_seconds = checkpointer_->cpu_seconds();
}

void WritePaths(const RunArguments& arguments, const RunSetup& setup, const SlamResult& result) {
  for (const std::string& warning : result.warnings) Warn(warning);
  const fs::path folder = arguments.output;
  WriteTumTrajectory(folder / "trajectory.txt", result.trajectory);
  WriteTumTrajectory(folder / "trajectory_live.txt", result.live_trajectory);
  WriteFramesFile(folder / kFramesFileName, result.frames);
  if (arguments.kitti) {
    WriteKittiTrajectory(folder / "trajectory_kitti.txt", result.trajectory, setup.all_times);
  }
}

bool ConcludeRun(const RunArguments& arguments, const RunSetup& setup, const Map& map,
                 RunOutcome& outcome) {
  const fs::path folder = arguments.output;
  if (outcome.dense && !outcome.dense->floor.was_seen) {
    Warn(
        fmt::format("no floor was seen, so map.bt and map.yaml may be tilted, and start at the {}.",
                    setup.tracks_lidar ? "LiDAR's height" : "lowest surface"));
  }
  outcome.objects = ListObjects(map);
  if (arguments.objects || !outcome.objects.empty()) {
    WriteObjectsYaml(folder / "objects.yaml", outcome.objects);
  }
  WriteScene(folder, outcome);
  if (arguments.mcap) WriteRunBag(folder / "run.mcap", setup, outcome);
  outcome.score = TryToScore(setup, outcome.slam);
  WriteRunReport(arguments, setup, map, outcome);
  Summarise(arguments, setup, outcome);

  const bool tracked_nothing = outcome.slam.trajectory.poses.empty();
  if (outcome.interrupted) {
    Announce(fmt::format("Interrupted after {} of {} frames; the results so far were written.",
                         outcome.slam.frames.size(), setup.chosen_frames));
  } else if (tracked_nothing) {
    Announce("error: " + WhyNothingWasTracked(arguments, setup));
  }
  return !outcome.interrupted && !tracked_nothing;
}

}  // namespace stillmap
