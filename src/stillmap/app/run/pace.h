#pragma once

#include <chrono>
#include <optional>
#include <vector>

namespace stillmap {

// How soon a run answers, by the clock.
class Pace {
 public:
  // Around all that is done with a decoded frame or scan before the next can be taken.
  void BeginFrame() { begin_ = Clock::now(); }
  void EndFrame();
  void NotePose();

  // From the launch of the process.
  std::optional<double> first_pose_seconds() const { return first_pose_seconds_; }
  // Nothing without frames.
  std::optional<double> LatencySeconds(double quantile) const;

 private:
  using Clock = std::chrono::steady_clock;

  Clock::time_point begin_;
  std::optional<double> first_pose_seconds_;
  std::vector<float> latencies_;
};

}  // namespace stillmap
