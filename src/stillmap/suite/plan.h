#pragma once

#include "stillmap/suite/job.h"

namespace stillmap::suite {

struct Job {
  Json order;
  std::string title;
  std::optional<std::size_t> needs{};  // The earlier job that makes its recording.
  // Of a run: its method, recording, condition, seed, start, repeat and folder. Null for other
  // jobs.
  Json labels{};
};

// Each recording comes just before its runs. Methods take turns, so that a machine whose speed
// drifts treats all alike. With `threads` of 0, each job takes its share of the cores. Throws
// InputError.
std::vector<Job> PlanJobs(const Suite& suite, const std::filesystem::path& results, int threads,
                          const FlagRules& rules);

}  // namespace stillmap::suite
