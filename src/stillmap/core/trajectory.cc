#include "stillmap/core/trajectory.h"

#include <algorithm>
#include <map>

namespace stillmap {

std::vector<Time> Trajectory::Times() const {
  std::vector<Time> times(poses.size());
  std::ranges::transform(poses, times.begin(), &StampedPose::time);
  return times;
}

void Trajectory::TakeClock(std::span<const Time> times) {
  const auto number_of = [](const StampedPose& pose) {
    return static_cast<std::size_t>(pose.time / std::chrono::seconds(1));
  };
  std::erase_if(poses, [&](const StampedPose& pose) { return number_of(pose) >= times.size(); });
  for (StampedPose& pose : poses) pose.time = times[number_of(pose)];
  std::ranges::stable_sort(poses, {}, &StampedPose::time);
  has_clock = true;
}

std::optional<int> LargestMap(std::span<const FrameStatus> frames) {
  std::map<int, int> tracked_by_map;
  for (const FrameStatus& frame : frames) {
    if (frame.state == TrackingState::kTracked) ++tracked_by_map[frame.map_id];
  }
  if (tracked_by_map.empty()) return std::nullopt;
  return std::ranges::max_element(tracked_by_map, {}, [](const auto& map) { return map.second; })
      ->first;
}

}  // namespace stillmap
