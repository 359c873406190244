#pragma once

#include <exception>
#include <optional>

#include "stillmap/cli/run_command.h"
#include "stillmap/objects/object_list.h"
#include "stillmap/report/report.h"
#include "stillmap/scene/dense_map.h"
#include "stillmap/slam/system.h"

namespace stillmap {

struct RunOutcome {
  SlamResult slam;
  std::vector<ClassUse> classes;
  int skipped = 0;
  int skipped_scans = 0;
  bool interrupted = false;
  std::exception_ptr failure_to_save;  // It ends the run, but the trajectories may still fit.
  double decode_cpu_seconds = 0;
  double saving_cpu_seconds = 0;
  double dense_cpu_seconds = 0;
  std::vector<float> frame_cpu_seconds;
  std::vector<Snapshot> snapshots;
  std::optional<DenseMap> dense;
  std::vector<ListedObject> objects;
  std::optional<Score> score;

  std::vector<std::pair<std::string, double>> StageSeconds() const;
};

// A run without scale is scored with the best one.
AlignmentKind AlignmentFor(const SlamResult& result);

std::string NameOf(Closure::Kind kind);

void WriteTrajectories(const std::filesystem::path& folder, const SlamResult& result);
// map.ply, and the occupancy maps if there is a dense map.
void WriteScene(const std::filesystem::path& folder, const RunOutcome& outcome);

// Writes summary.json, and prints it or a few lines from it.
void Summarise(const RunArguments& arguments, const Recording& recording,
               const RunOutcome& outcome);

}  // namespace stillmap
