#include "stillmap/map/run_log.h"

#include <fmt/core.h>

#include <set>

namespace stillmap {
namespace {

// Two minutes at 30 Hz. Beyond that the lists double now and then.
constexpr std::size_t kReservedFrames = 4096;

}  // namespace

RunLog::RunLog(std::vector<std::string>& warnings) : warnings_(warnings) {
  frames_.reserve(kReservedFrames);
  ties_.reserve(kReservedFrames);
  live_.poses.reserve(kReservedFrames);
}

void RunLog::Add(const FrameResult& result, const TiedPose& pose) {
  frames_.push_back(result.status);
  ties_.push_back(pose);
  stale_frames_ += result.is_stale ? 1 : 0;
  if (result.world_from_sensor) {
    live_.poses.push_back({result.status.time, *result.world_from_sensor});
  }
  if (result.status.state == TrackingState::kTracked) {
    has_track_ = true;
    trouble_.clear();
  } else if (!result.world_from_sensor && !trouble_.empty() && std::exchange(has_track_, false)) {
    warnings_.push_back(fmt::format("lost at {} s: {}.", FormatTime(result.status.time), trouble_));
  }
}

FrameResult RunLog::AddFirstOfMap(const FrameResult& result) {
  FrameResult given{{result.status.time, TrackingState::kLost, result.status.map_id}};
  Add(given, result.tie);
  frames_.back() = result.status;
  return given;
}

void RunLog::NoteTrouble(std::string_view cause) {
  if (trouble_.empty()) trouble_ = cause;
}

int RunLog::Retract(const std::pair<Time, Time>& span) {
  const auto& [first, last] = span;
  int count = 0;
  for (auto frame = frames_.rbegin(); frame != frames_.rend() && frame->time >= first; ++frame) {
    if (frame->time > last) continue;
    frame->state = TrackingState::kLost;
    ++count;
  }
  warnings_.push_back(fmt::format(
      "from {} to {} s the sensor repeated one frame. That passed for rest, but it has moved "
      "meanwhile, so those frames count as lost.",
      FormatTime(first), FormatTime(last)));
  return count;
}

void RunLog::WarnOfPieces(const SlamResult& result) {
  if (result.maps < 2) return;
  warnings_.push_back(fmt::format(
      "the run ends in {} maps that share no coordinates. The trajectory is that of map {}, with "
      "{} of the {} tracked frames.",
      result.maps, result.largest_island.value_or(0), result.trajectory.poses.size(),
      std::ranges::count(frames_, TrackingState::kTracked, &FrameStatus::state)));
}

void RunLog::Finish(const Map& map, const Pose& camera_from_sensor, SlamResult& result) {
  for (std::size_t i = 0; i < frames_.size(); ++i) {
    if (ties_[i].keyframe < 0) continue;
    frames_[i].map_id = map.Locate(ties_[i].keyframe).island;
    if (map.HeirOf(ties_[i].keyframe) < 0) frames_[i].state = TrackingState::kLost;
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
  if (stale_frames_ > 0) {
    warnings_.push_back(fmt::format(
        "{} frames repeated an earlier one while the sensor moved, and so are not tracked.",
        stale_frames_));
  }
  WarnOfPieces(result);
  result.frames = std::move(frames_);
  result.live_trajectory = std::move(live_);
}

}  // namespace stillmap
