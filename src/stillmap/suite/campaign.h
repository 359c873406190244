#pragma once

#include "stillmap/suite/plan.h"
#include "stillmap/suite/supervisor.h"
#include "stillmap/suite/worker_pool.h"

namespace stillmap::suite {

// Marks a folder as a suite's, and keeps other suites out while the descriptor is open. Throws
// InputError if the folder has something of another's that would be replaced.
FileDescriptor ClaimResults(const std::filesystem::path& folder);

// What became of a job. Both are empty while it is not done.
struct Outcome {
  Json result{};
  std::string error{};  // A fault that is not a method's, so the job is tried again next time.

  bool IsSettled() const { return !result.is_null() || !error.empty(); }
};

// Those of earlier runs of the same jobs.
std::vector<Outcome> StoredOutcomes(const std::vector<Job>& jobs);

// Has the workers do the jobs that are not settled, each after the one that it needs. `report`
// hears of each as it is settled.
void CarryOutJobs(const std::vector<Job>& jobs, WorkerPool& workers, std::vector<Outcome>& outcomes,
                  const ShouldStop& should_stop, const std::function<void(std::size_t)>& report);

}  // namespace stillmap::suite
