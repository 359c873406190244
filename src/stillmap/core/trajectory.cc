#include "stillmap/core/trajectory.h"

#include <algorithm>
#include <map>

namespace stillmap {

std::vector<Time> Trajectory::Times() const {
  std::vector<Time> times(poses.size());
  std::ranges::transform(poses, times.begin(), &StampedPose::time);
  return times;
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
