#include "stillmap/eval/tracking_rate.h"

#include <algorithm>
#include <set>
#include <vector>

namespace stillmap {
namespace {

// Allows for stamps that were rounded on their way through another tool.
constexpr Time kSameFrame = std::chrono::milliseconds(1);
// Up to this many usual intervals is jitter; beyond it a pose is missing.
constexpr double kJitterIntervals = 1.5;
// An estimate with a pose every few seconds has not tracked the time between them.
constexpr double kMaxIntervalSeconds = 1;

struct Span {
  double begin;
  double end;
};

bool HasTime(std::span<const Time> times, Time time) {
  return !times.empty() && std::chrono::abs(times[NearestTime(times, time)] - time) <= kSameFrame;
}

std::optional<double> MedianInterval(const Trajectory& trajectory) {
  std::vector<Time> intervals;
  for (std::size_t i = 1; i < trajectory.poses.size(); ++i) {
    const Time interval = trajectory.poses[i].time - trajectory.poses[i - 1].time;
    if (interval > Time(0)) intervals.push_back(interval);
  }
  if (intervals.empty()) return std::nullopt;
  const auto middle = intervals.begin() + (std::ssize(intervals) - 1) / 2;
  std::ranges::nth_element(intervals, middle);
  return ToSeconds(*middle);
}

std::vector<Span> CoveredSpans(const Trajectory& trajectory, double interval, Time origin) {
  std::vector<Span> spans;
  double previous = 0;
  for (const StampedPose& pose : trajectory.poses) {
    const double time = ToSeconds(pose.time - origin);
    if (spans.empty() || time - previous > kJitterIntervals * interval) {
      spans.push_back({time - interval / 2, 0});
    }
    spans.back().end = time + interval / 2;
    previous = time;
  }
  return spans;
}

constexpr Time kMaxGapToFrame = std::chrono::milliseconds(20);

double SecondsSpanned(std::span<const PosePair> pairs) {
  return pairs.empty() ? 0 : ToSeconds(pairs.back().time - pairs.front().time);
}

}  // namespace

std::optional<double> TrackedShare(std::span<const FrameStatus> frames,
                                   const Trajectory& estimate) {
  std::vector<Time> frame_times(frames.size());
  std::ranges::transform(frames, frame_times.begin(), &FrameStatus::time);
  std::ranges::sort(frame_times);
  const std::vector<Time> pose_times = estimate.Times();
  if (frames.empty() ||
      !std::ranges::all_of(pose_times, [&](Time time) { return HasTime(frame_times, time); })) {
    return std::nullopt;
  }
  const std::optional<int> largest = LargestMap(frames);
  const auto tracked = std::ranges::count_if(frames, [&](const FrameStatus& frame) {
    return frame.state == TrackingState::kTracked && frame.map_id == largest &&
           HasTime(pose_times, frame.time);
  });
  return static_cast<double>(tracked) / static_cast<double>(frames.size());
}

double TimeCoverage(const Trajectory& reference, const Trajectory& estimate) {
  const double reference_interval = MedianInterval(reference).value_or(kMaxIntervalSeconds);
  const double estimate_interval = std::min(MedianInterval(estimate).value_or(reference_interval),
                                            std::max(reference_interval, kMaxIntervalSeconds));
  const Time origin = reference.poses.front().time;
  const std::vector<Span> covered = CoveredSpans(estimate, estimate_interval, origin);

  double total = 0;
  double shared = 0;
  for (const Span& wanted : CoveredSpans(reference, reference_interval, origin)) {
    total += wanted.end - wanted.begin;
    for (auto span = std::ranges::upper_bound(covered, wanted.begin, {}, &Span::end);
         span != covered.end() && span->begin < wanted.end; ++span) {
      shared += std::min(span->end, wanted.end) - std::max(span->begin, wanted.begin);
    }
  }
  return shared / total;
}

Coverage MeasureCoverage(const Trajectory& reference, std::span<const Time> frame_times,
                         std::span<const PosePair> pairs) {
  Trajectory frames;
  for (const Time time : frame_times) frames.poses.push_back({time, {}});
  if (frames.poses.empty() || !reference.has_clock) frames = reference;
  const std::vector<PosePair> whole = Associate(reference, frames, kMaxGapToFrame);
  const double true_metres = DistancesTravelled(whole).back();
  return {DistancesTravelled(pairs, &PosePair::estimate).back() / true_metres,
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
