#include "stillmap/suite/campaign.h"

#include <fmt/core.h>

#include <set>

#include "stillmap/core/error.h"
#include "stillmap/io/file.h"
#include "stillmap/suite/outputs.h"
#include "stillmap/suite/records.h"

namespace stillmap::suite {

FileDescriptor ClaimResults(const std::filesystem::path& folder) {
  const std::filesystem::path mark = folder / ".stillmap-bench";
  if (!exists(mark)) {
    std::vector<std::string_view> ours = {"runs", "recordings"};
    ours.insert(ours.end(), kOutputNames.begin(), kOutputNames.end());
    for (const std::string_view name : ours) {
      if (!exists(folder / name)) continue;
      throw InputError(fmt::format("{} has a {} that no suite wrote. Choose another folder.",
                                   folder.string(), name));
    }
  }
  PrepareOutputFolder(folder);
  FileDescriptor lock = OpenDescriptor(mark, O_RDWR | O_CREAT);
  if (lock.TryToLock()) return lock;
  throw InputError(fmt::format("another suite is running in {}.", folder.string()));
}

std::vector<Outcome> StoredOutcomes(const std::vector<Job>& jobs) {
  std::vector<Outcome> outcomes(jobs.size());
  std::vector<bool> is_needed(jobs.size());
  std::vector<bool> has_users(jobs.size());
  for (std::size_t i = jobs.size(); i-- > 0;) {
    outcomes[i].result = StoredResultOf(jobs[i].order).value_or(Json());
    // A recording whose runs are all done may have been deleted to free the disk.
    if (has_users[i] && !is_needed[i]) outcomes[i].result = Json::object();
    if (const std::optional<std::size_t> needed = jobs[i].needs) {
      has_users[*needed] = true;
      // Runs on a reduced copy are scored by its source, so they must wait for that too.
      if (is_needed[i] && jobs[i].order.at("kind") == "reduce" &&
          !StoredResultOf(jobs[*needed].order)) {
        outcomes[i] = {};
      }
      if (!outcomes[i].IsSettled()) is_needed[*needed] = true;
    }
  }
  return outcomes;
}

void CarryOutJobs(const std::vector<Job>& jobs, WorkerPool& workers, std::vector<Outcome>& outcomes,
                  const ShouldStop& should_stop, const std::function<void(std::size_t)>& report) {
  std::set<std::size_t> ready;
  std::vector<std::vector<std::size_t>> waiting_for(jobs.size());
  for (std::size_t i = 0; i < jobs.size(); ++i) {
    if (outcomes[i].IsSettled()) continue;
    if (const std::optional<std::size_t> needed = jobs[i].needs;
        needed && !outcomes[*needed].IsSettled()) {
      waiting_for[*needed].push_back(i);
    } else {
      ready.insert(i);
    }
  }
  const std::function<void(std::size_t, Outcome)> settle = [&](std::size_t id, Outcome outcome) {
    outcomes[id] = std::move(outcome);
    report(id);
    for (const std::size_t next : waiting_for[id]) {
      if (outcomes[id].error.empty()) {
        ready.insert(next);
      } else {
        settle(next, {.error = outcomes[id].error});
      }
    }
  };
  for (std::size_t given = 0; (given > 0 || !ready.empty()) && !should_stop();) {
    for (; !ready.empty() && workers.HasRoom(); ++given) {
      const std::size_t id = ready.extract(ready.begin()).value();
      workers.Submit(id, jobs[id].order);
    }
    const std::optional<WorkerPool::Answer> answer = workers.Poll();
    if (!answer || should_stop()) continue;
    --given;
    const Json& content = answer->content;
    settle(answer->id, {content.value("result", Json()), content.value("error", "")});
  }
}

}  // namespace stillmap::suite
