#pragma once

#include <future>
#include <utility>

#include "stillmap/core/time.h"

namespace stillmap {

// Work that runs beside tracking. Its result is taken over at a time fixed by the recording's
// clock, waiting for it if need be, so that results do not depend on the machine's timing.
template <typename Job>
class Handover {
 public:
  // Calls `job.Solve()`, on a thread or when the result is taken.
  void Begin(Job job, Time due, bool use_thread) {
    due_ = due;
    result_ = std::async(use_thread ? std::launch::async : std::launch::deferred,
                         [job = std::move(job)]() mutable {
                           job.Solve();
                           return std::move(job);
                         });
  }

  bool IsPending() const { return result_.valid(); }
  bool IsDue(Time now) const { return IsPending() && now >= due_; }
  Job Take() { return result_.get(); }

 private:
  std::future<Job> result_;
  Time due_{};
};

}  // namespace stillmap
