#pragma once

#include "stillmap/results/exploration_score.h"
#include "stillmap/results/summary.h"
#include "stillmap/robot/exploring/exploration.h"

namespace stillmap::results {

struct ExplorationLog {
  std::string title;
  const robot::Exploration& exploration;
  const SlamResult& slam;
  const ExplorationScore* score = nullptr;  // Only the simulator has one.
  bool was_interrupted = false;

  // complete, failed, interrupted or time_limit.
  std::string_view Outcome() const;
};

// What needs a score is null without one. `configuration` adds to the exploration's own.
Json SummaryOf(const ExplorationLog& log, const Json& configuration);

// The maps, the trajectories, progress.csv and the report, and last of all the summary.
void WriteExploration(const std::filesystem::path& folder, const ExplorationLog& log,
                      const Json& summary);

// Those that a behaviour writes besides `own`. One that is `simulated` has its truth too.
FileNames BehaviourFileNames(FileNames own, bool simulated);
// Those of exploring and fetching.
FileNames MappingFileNames(bool simulated);

// Parts of those, which the other behaviours have too.
Json DrivingScoresOf(const Conduct& conduct, const TrackScore& track);
void WriteTrack(const std::filesystem::path& folder, const SlamResult& slam,
                const TrackScore* track);
void WriteMaps(const std::filesystem::path& folder, const robot::Description& robot,
               const robot::Perception& perception);

}  // namespace stillmap::results
