#include "stillmap/app/run/run_conclusion.h"

#include <fmt/core.h>

#include "stillmap/app/console.h"
#include "stillmap/app/run/run_output.h"
#include "stillmap/core/error.h"
#include "stillmap/io/file.h"
#include "stillmap/io/frames_file.h"
#include "stillmap/io/trajectory_file.h"
#include "stillmap/slam/run_log.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

// A faulty reference must not cost the user a finished run.
std::optional<Score> TryToScore(const RunSetup& setup, const SlamResult& result) {
  if (!setup.recording.read_reference) return std::nullopt;
  try {
    const Reference reference = setup.recording.read_reference();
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

// A long run may lie in many pieces, each of which is of use.
bool HasTrackedNextToNothing(const SlamResult& slam) {
  constexpr std::size_t kFewFrames = 10;
  constexpr std::size_t kManyFrames = 100;
  const std::size_t tracked = slam.trajectory.poses.size();
  const std::size_t frames = slam.frames.size();
  return tracked == 0 || (tracked < kFewFrames && 2 * tracked < frames) ||
         (tracked < kManyFrames && 10 * tracked < frames);
}

std::string WhyLittleWasTracked(const RunArguments& arguments, const RunSetup& setup,
                                const SlamResult& slam) {
  if (!slam.trajectory.poses.empty()) {
    return fmt::format("only {} of the {} frames were tracked in one map.",
                       slam.trajectory.poses.size(), slam.frames.size());
  }
  if (arguments.localise_only) return fmt::format("no frame was recognised in {}.", arguments.map);
  if (!slam.live_trajectory.poses.empty()) {
    return fmt::format(
        "no frame could be tracked: no map that was begun lasted for {} frames. The frames may be "
        "too few or too far apart, or the calibration may be wrong.",
        kMinFramesToKeep);
  }
  if (setup.TracksLidar()) return "no scan could be tracked: none shows enough surfaces.";
  if (!setup.recording.rig.MeasuresLengths()) {
    return "no parallax, so no map was begun. A single camera must move, and not only turn, in "
           "view of some texture.";
  }
  return "no frame could be tracked: none has enough texture with valid depth.";
}

void JudgeRun(const RunArguments& arguments, const RunSetup& setup, const Session& session,
              RunOutcome& outcome) {
  SlamResult& slam = outcome.slam;
  const std::string objection = arguments.localise_only ? "" : session.Objection();
  if (HasTrackedNextToNothing(slam)) {
    outcome.failure = WhyLittleWasTracked(arguments, setup, slam);
  } else if (!objection.empty()) {
    outcome.failure = objection + '.';
  }
  if (arguments.map.empty()) return;
  if (arguments.localise_only) {
    if (!slam.mismatch.empty()) slam.warnings.push_back(slam.mismatch + '.');
  } else if (outcome.failure.empty()) {
    outcome.extends_map = true;
  } else {
    slam.warnings.push_back(
        fmt::format("{} is left as it was, since {}", arguments.map, outcome.failure));
  }
}

void QualifyExports(const RunSetup& setup, const Map& map, RunOutcome& outcome) {
  SlamResult& slam = outcome.slam;
  outcome.stored_maps = static_cast<int>(map.graph.MapIds().size());
  if (slam.largest_map && outcome.stored_maps > 1) {
    slam.warnings.push_back(fmt::format(
        "{} map {} alone. The other {} of the {} keyframes share no coordinates with it, and are "
        "left out.",
        outcome.dense ? "map.ply, map.bt and map.yaml show" : "map.ply shows", *slam.largest_map,
        std::ssize(map.graph.keyframes()) - slam.keyframes, map.graph.keyframes().size()));
  }
  if (outcome.dense && !outcome.dense->floor.was_seen) {
    slam.warnings.push_back(fmt::format(
        "no floor was seen, so map.yaml has no free cells. It and map.bt may be tilted, and start "
        "at the {}. A sensor that is not upright needs an IMU, or the robot's base in TF or in "
        "the calibration.",
        setup.TracksLidar() ? "LiDAR's height" : "lowest surface"));
  }
}

}  // namespace

void WritePaths(const RunArguments& arguments, const RunSetup& setup, const RunKeeper& keeper,
                RunOutcome& outcome) {
  const SlamResult& result = outcome.slam;
  const fs::path& folder = keeper.draft();
  WriteTumTrajectory(folder / "trajectory.txt", result.trajectory);
  WriteTumTrajectory(folder / "trajectory_live.txt", result.live_trajectory);
  WriteFramesFile(folder / kFramesFileName, result.frames);
  if (arguments.kitti) {
    WriteKittiTrajectory(folder / "trajectory_kitti.txt", result.trajectory, setup.all_times);
  }
}

SceneClues SceneCluesOf(const std::optional<Base>& base, const SlamResult& slam) {
  SceneClues clues{.up = slam.up};
  if (!base || !slam.is_metric) return clues;
  clues.base_radius_metres = base->radius_metres;
  for (const StampedPose& pose : slam.base_trajectory.poses) {
    clues.world_from_base.push_back(pose.world_from_sensor);
  }
  return clues;
}

bool ConcludeRun(const RunArguments& arguments, const RunSetup& setup, const Session& session,
                 RunKeeper& keeper, RunOutcome& outcome) {
  const Map& map = session.map();
  const std::size_t printed = outcome.slam.warnings.size();
  JudgeRun(arguments, setup, session, outcome);
  QualifyExports(setup, map, outcome);
  for (const std::string& warning : std::span(outcome.slam.warnings).subspan(printed)) {
    Warn(warning);
  }
  const fs::path folder = keeper.draft();
  outcome.objects = ListObjects(map);
  if ((arguments.objects || !outcome.objects.empty()) && !keeper.AlreadyHas("objects.yaml")) {
    WriteFileAtomically(folder / "objects.yaml", FormatObjects(outcome.objects));
  }
  if (outcome.dense || !keeper.AlreadyHas("map.ply")) WriteScene(folder, outcome);
  if (arguments.mcap) WriteRunBag(folder / "run.mcap", setup, outcome);
  if (!HasTrackedNextToNothing(outcome.slam)) outcome.score = TryToScore(setup, outcome.slam);
  WriteFileAtomically(folder / kReportFileName, RunReport(arguments, setup, map, outcome));
  const std::string summary = FormatSummary(arguments, setup, outcome);
  WriteFileAtomically(folder / kSummaryFileName, summary);

  const fs::path results = keeper.Publish(RecipeOf(arguments, setup, outcome), outcome);
  if (arguments.json) {
    fmt::print("{}", summary);
  } else {
    PrintDigest(arguments, outcome, results);
  }
  if (outcome.interrupted) {
    Announce(fmt::format("Interrupted after {} of {} frames; the results so far were written.",
                         outcome.slam.frames.size(), setup.recording.Times().size()));
  } else if (!outcome.failure.empty()) {
    Announce("error: " + outcome.failure);
  }
  return outcome.HasSucceeded();
}

}  // namespace stillmap
