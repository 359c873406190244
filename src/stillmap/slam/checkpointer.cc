#include "stillmap/slam/checkpointer.h"

#include "stillmap/core/cpu_time.h"

namespace stillmap {
namespace {

// On the recording's clock. A save costs in step with the map's size, so the interval grows too.
constexpr Time kMinCheckpointInterval = std::chrono::seconds(2);
constexpr Time kIntervalPerKeyframe = std::chrono::milliseconds(100);

}  // namespace

bool Checkpointer::IsDue(const Map& map, Time time) {
  const bool is_due = !map.graph.keyframes().empty() && (!due_ || time >= *due_);
  if (pending_.valid() && (is_due || pending_.wait_for(Time{}) == std::future_status::ready)) {
    pending_.get();
  }
  return is_due;
}

void Checkpointer::Begin(const Map& map, Time time, const Save& save) {
  due_ = time + std::max(kMinCheckpointInterval,
                         static_cast<int>(map.graph.keyframes().size()) * kIntervalPerKeyframe);
  if (use_thread_) {
    pending_ = std::async(std::launch::async, [this, save, copy = map]() mutable {
      const Map taken = std::move(copy);
      SaveTimed(taken, save);
    });
  } else {
    SaveTimed(map, save);
  }
}

void Checkpointer::Finish(const Map& map, const Save& save) {
  due_.reset();
  if (pending_.valid()) pending_.get();
  if (!map.graph.keyframes().empty()) SaveTimed(map, save);
}

void Checkpointer::SaveTimed(const Map& map, const Save& save) {
  const ScopedCpuTimer timer(cpu_seconds_);
  save(map);
}

}  // namespace stillmap
