#pragma once

#include <chrono>
#include <filesystem>
#include <optional>
#include <vector>

#include "stillmap/app/run/run_command.h"
#include "stillmap/app/run/run_setup.h"
#include "stillmap/dense/dense_map.h"
#include "stillmap/objects/object_list.h"
#include "stillmap/report/report.h"

namespace stillmap {

// How soon a run answers, by the clock.
class Pace {
 public:
  // Around all that is done with a decoded frame or scan before the next can be taken.
  void BeginFrame() { begin_ = Clock::now(); }
  void EndFrame();
  void NotePose();

  // From the launch of the process.
  std::optional<double> first_pose_seconds() const { return first_pose_seconds_; }
  // Nothing without frames.
  std::optional<double> LatencySeconds(double quantile) const;

 private:
  using Clock = std::chrono::steady_clock;

  Clock::time_point begin_;
  std::optional<double> first_pose_seconds_;
  std::vector<float> latencies_;
};

struct RunOutcome {
  SlamResult slam;
  std::vector<ClassUse> classes;
  int skipped = 0;  // Of the main sensor.
  int skipped_frames = 0;
  int skipped_scans = 0;
  std::size_t dropped_points = 0;
  std::size_t dropped_frames = 0;
  bool interrupted = false;
  std::vector<Reading> imu_remedies{};  // If there are any, the run was cut short.
  double decode_cpu_seconds = 0;
  double saving_cpu_seconds = 0;
  double dense_cpu_seconds = 0;
  std::vector<float> frame_cpu_seconds;
  Pace pace;
  std::vector<Snapshot> snapshots;
  std::optional<DenseMap> dense;
  std::vector<ListedObject> objects;
  std::optional<Score> score;
  int stored_maps = 0;       // Also those of earlier visits.
  bool extends_map = false;  // The saved map is to be replaced.
  std::string failure;

  bool HasSucceeded() const { return !interrupted && failure.empty(); }
  std::vector<std::pair<std::string, double>> StageSeconds() const;
};

// A run without scale is scored with the best one.
AlignmentKind AlignmentFor(const SlamResult& result);

std::string NameOf(Closure::Kind kind);

// map.ply, and the occupancy maps if there is a dense map.
void WriteScene(const std::filesystem::path& folder, const RunOutcome& outcome);

// summary.json, and a few lines from it.
std::string FormatSummary(const RunArguments& arguments, const RunSetup& setup,
                          const RunOutcome& outcome);
void PrintDigest(const RunArguments& arguments, const RunOutcome& outcome,
                 const std::filesystem::path& results);

// The same for runs on the same recording with the same flags, whichever map they start from.
std::string RecipeOf(const RunArguments& arguments, const RunSetup& setup,
                     const RunOutcome& outcome);

// The trajectory, TF and the map's points as ROS 2 topics.
void WriteRunBag(const std::filesystem::path& path, const RunSetup& setup,
                 const RunOutcome& outcome);

// Maps what the camera beside a LiDAR shows, once the LiDAR's poses are final.
void SurveyObjects(const RunArguments& arguments, const Recording& recording,
                   const LabelSource& labels, Map& map, RunOutcome& outcome);

std::string RunReport(const RunArguments& arguments, const RunSetup& setup, const Map& map,
                      const RunOutcome& outcome);

}  // namespace stillmap
