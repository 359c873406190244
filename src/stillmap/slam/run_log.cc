#include "stillmap/slam/run_log.h"

namespace stillmap {
namespace {

// Two minutes at 30 Hz. Beyond that the lists double now and then.
constexpr std::size_t kReservedFrames = 4096;
// A landmark that was never found again may have been on anything.
constexpr int kMinHitsToExport = 3;

}  // namespace

RunLog::RunLog() {
  tied_.reserve(kReservedFrames);
  result_.frames.reserve(kReservedFrames);
  result_.live_trajectory.poses.reserve(kReservedFrames);
}

void RunLog::Add(const FrameResult& result) {
  result_.frames.push_back(result.status);
  if (result.world_from_camera) {
    result_.live_trajectory.poses.push_back({result.status.time, *result.world_from_camera});
  }
}

void RunLog::Tie(const Map& map) {
  const KeyframeId keyframe = map.newest_keyframe();
  const auto& [time, world_from_camera] = result_.live_trajectory.poses.back();
  tied_.push_back({time, keyframe, map.PoseOf(keyframe) * world_from_camera});
}

void RunLog::CloseMap(const Map& map) {
  if (tied_.empty()) return;
  ++result_.maps;
  if (tied_.size() > result_.trajectory.poses.size()) {
    result_.keyframes = static_cast<int>(map.keyframes().size());
    result_.trajectory.poses.clear();
    for (const auto& [time, keyframe, keyframe_from_camera] : tied_) {
      result_.trajectory.poses.push_back(
          {time, map.PoseOf(keyframe).Inverse() * keyframe_from_camera});
    }
    result_.points.clear();
    for (LandmarkId id = 0; id < map.landmark_id_bound(); ++id) {
      const Landmark& landmark = map.landmark(id);
      if (map.HasLandmark(id) && landmark.record.hits >= kMinHitsToExport) {
        result_.points.push_back({landmark.position.cast<float>(), landmark.colour});
      }
    }
  }
  tied_.clear();
}

}  // namespace stillmap
