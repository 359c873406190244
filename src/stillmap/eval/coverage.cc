#include "stillmap/eval/coverage.h"

#include <algorithm>
#include <set>

namespace stillmap {
namespace {

constexpr Time kMaxGapToFrame = std::chrono::milliseconds(20);

double LengthAlong(std::span<const PosePair> pairs, Pose PosePair::* side) {
  double metres = 0;
  for (std::size_t i = 1; i < pairs.size(); ++i) {
    metres += ((pairs[i].*side).translation - (pairs[i - 1].*side).translation).norm();
  }
  return metres;
}

double SecondsSpanned(std::span<const PosePair> pairs) {
  return pairs.empty() ? 0 : ToSeconds(pairs.back().time - pairs.front().time);
}

}  // namespace

Coverage MeasureCoverage(const Trajectory& reference, std::span<const Time> frame_times,
                         std::span<const PosePair> pairs) {
  Trajectory frames;
  for (const Time time : frame_times) frames.poses.push_back({time, {}});
  if (frames.poses.empty() || !reference.has_clock) frames = reference;
  const std::vector<PosePair> whole = Associate(reference, frames, kMaxGapToFrame);
  const double true_metres = LengthAlong(whole, &PosePair::reference);
  return {LengthAlong(pairs, &PosePair::estimate) / true_metres,
          SecondsSpanned(pairs) / SecondsSpanned(whole), true_metres};
}

double ShareWithPoses(std::span<const Time> frame_times, const Trajectory& estimate) {
  std::set<std::size_t> served;
  for (const StampedPose& pose : estimate.poses) {
    const std::size_t frame = NearestTime(frame_times, pose.time);
    if (std::chrono::abs(frame_times[frame] - pose.time) <= kMaxGapToFrame) served.insert(frame);
  }
  return static_cast<double>(served.size()) / static_cast<double>(frame_times.size());
}

}  // namespace stillmap
