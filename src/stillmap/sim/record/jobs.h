#pragma once

#include <atomic>
#include <functional>
#include <mutex>

#include "stillmap/core/parallel.h"
#include "stillmap/sim/scenario/scenario.h"

namespace stillmap::sim {

// Hears how many of the frames are done, from one thread at a time. Returns false to stop.
using ProgressReport = std::function<bool(std::size_t done, std::size_t total)>;

// Each thread holds about 100 bytes for each pixel of the largest camera. Together they keep to
// 1.5 GB, unless one alone needs more.
inline int AffordableThreads(const Scenario& scenario, int threads) {
  double bytes = 50e6;
  for (const RobotSpec& robot : scenario.robots) {
    for (const SensorSpec& sensor : robot.sensors) {
      bytes = std::max(bytes, 100. * sensor.camera.size[0] * sensor.camera.size[1]);
    }
  }
  return std::clamp(static_cast<int>(1.5e9 / bytes), 1, threads);
}

// As ForEachInParallel, with progress. False if the work was stopped before its end.
template <typename MakeWorker>
bool RunJobs(std::size_t count, int threads, const ProgressReport& report,
             const MakeWorker& make_worker) {
  std::mutex mutex;
  std::size_t done = 0;
  std::atomic<bool> goes_on = report(0, count);
  ForEachInParallel(count, threads, [&] {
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
