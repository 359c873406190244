#pragma once

#include <atomic>
#include <functional>
#include <mutex>

#include "stillmap/core/parallel.h"

namespace stillmap::sim {

// Hears how many of the frames are done, from one thread at a time. Returns false to stop.
using ProgressReport = std::function<bool(std::size_t done, std::size_t total)>;

// As ForEachInParallel, with progress. False if the work was stopped before its end.
template <typename MakeWorker>
bool RunJobs(std::size_t count, int threads, const ProgressReport& report,
             const MakeWorker& make_worker) {
  // Each thread holds tens of megabytes of images, and the disk is the limit by then.
  constexpr int kMaxThreads = 24;
  std::mutex mutex;
  std::size_t done = 0;
  std::atomic<bool> goes_on = report(0, count);
  ForEachInParallel(count, std::min(threads, kMaxThreads), [&] {
    return [&, worker = make_worker()](std::size_t job) mutable {
      if (!goes_on) return;
      worker(job);
      const std::scoped_lock lock(mutex);
      if (!report(++done, count)) goes_on = false;
    };
  });
  return done == count;
}

}  // namespace stillmap::sim
