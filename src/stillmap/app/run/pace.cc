#include "stillmap/app/run/pace.h"

#include "stillmap/core/cpu_time.h"
#include "stillmap/core/quantile.h"

namespace stillmap {

void Pace::EndFrame() {
  latencies_.push_back(std::chrono::duration<float>(Clock::now() - begin_).count());
}

void Pace::NotePose() {
  if (!first_pose_seconds_) first_pose_seconds_ = SecondsSinceLaunch();
}

std::optional<double> Pace::LatencySeconds(double quantile) const {
  if (latencies_.empty()) return std::nullopt;
  return Quantile(latencies_, quantile);
}

}  // namespace stillmap
