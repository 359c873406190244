#include "stillmap/map/run_log.h"

#include <set>

namespace stillmap {
namespace {

// Two minutes at 30 Hz. Beyond that the lists double now and then.
constexpr std::size_t kReservedFrames = 4096;

}  // namespace

RunLog::RunLog() {
  frames_.reserve(kReservedFrames);
  ties_.reserve(kReservedFrames);
  live_.poses.reserve(kReservedFrames);
}

void RunLog::Add(const FrameResult& result, const TiedPose& pose) {
  frames_.push_back(result.status);
  ties_.push_back(pose);
  if (result.world_from_sensor) {
    live_.poses.push_back({result.status.time, *result.world_from_sensor});
  }
}

void RunLog::Finish(const Map& map, const Pose& camera_from_sensor, SlamResult& result) {
  for (std::size_t i = 0; i < frames_.size(); ++i) {
    if (ties_[i].keyframe >= 0) frames_[i].map_id = map.Locate(ties_[i].keyframe).island;
  }
  std::set<IslandId> islands;
  for (const FrameStatus& frame : frames_) {
    if (frame.state == TrackingState::kTracked) islands.insert(frame.map_id);
  }
  result.maps = static_cast<int>(islands.size());
  result.largest_island = LargestMap(frames_);
  const std::vector<KeyframeId> keyframes = map.KeyframesOf(result.largest_island.value_or(-1));
  result.keyframes = static_cast<int>(keyframes.size());
  result.is_metric = keyframes.empty() || map.keyframe(keyframes[0]).KnowsScale();
  result.camera_from_sensor = MountIn(camera_from_sensor, result.is_metric);
  for (std::size_t i = 0; i < frames_.size(); ++i) {
    if (frames_[i].state != TrackingState::kTracked || frames_[i].map_id != result.largest_island) {
      continue;
    }
    result.trajectory.poses.push_back(
        {frames_[i].time, ties_[i].WorldFromCamera(map) * result.camera_from_sensor});
  }
  result.frames = std::move(frames_);
  result.live_trajectory = std::move(live_);
}

}  // namespace stillmap
