#pragma once

#include <functional>
#include <future>
#include <optional>

#include "stillmap/map/map.h"

namespace stillmap {

// Has a map saved now and then during a run, so that a crash loses only the last seconds.
class Checkpointer {
 public:
  using Save = std::function<void(const Map&)>;

  explicit Checkpointer(bool use_thread) : use_thread_(use_thread) {}

  // Call after each frame. Throws if an earlier save has failed.
  bool IsDue(const Map& map, Time time);
  // `save` may be called later, on another thread.
  void Begin(const Map& map, Time time, const Save& save);
  // Saves at once, unless the map is empty. Frames that follow may be on another clock.
  void Finish(const Map& map, const Save& save);
  void Wait() const {
    if (pending_.valid()) pending_.wait();
  }

  double cpu_seconds() const { return cpu_seconds_; }

 private:
  void SaveTimed(const Map& map, const Save& save);

  bool use_thread_;
  std::optional<Time> due_;
  double cpu_seconds_ = 0;
  std::future<void> pending_;  // Last, so that it ends before the rest is destroyed.
};

}  // namespace stillmap
