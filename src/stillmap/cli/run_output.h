#pragma once

#include <optional>

#include "stillmap/cli/run_command.h"
#include "stillmap/eval/score.h"
#include "stillmap/slam/system.h"

namespace stillmap {

struct RunOutcome {
  SlamResult slam;
  int skipped = 0;
  bool interrupted = false;
  double decode_cpu_seconds = 0;
  std::optional<Score> score;
};

void WriteResults(const std::filesystem::path& folder, const SlamResult& result);

// Writes summary.json, and prints it or a few lines from it.
void Summarise(const RunArguments& arguments, const Recording& recording,
               const RunOutcome& outcome);

}  // namespace stillmap
