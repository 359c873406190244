#include "stillmap/slam/run_log.h"

#include <fmt/core.h>

#include <set>

namespace stillmap {
namespace {

// Two minutes at 30 Hz. Beyond that the lists double now and then.
constexpr std::size_t kReservedFrames = 4096;

}  // namespace

RunLog::RunLog() {
  result_.frames.reserve(kReservedFrames);
  ties_.reserve(kReservedFrames);
  result_.live_trajectory.poses.reserve(kReservedFrames);
}

FrameResult RunLog::Add(FrameResult result) {
  result_.frames.push_back(result.status);
  ties_.push_back(result.tie);
  if (result.is_first_of_map) {
    result = {{result.status.time, TrackingState::kLost, result.status.map_id}};
  }
  stale_frames_ += result.is_stale ? 1 : 0;
  if (result.world_from_sensor) {
    result_.live_trajectory.poses.push_back({result.status.time, *result.world_from_sensor});
  }
  if (result.status.state == TrackingState::kTracked) {
    has_track_ = true;
    trouble_.clear();
  } else if (!result.world_from_sensor && !trouble_.empty() && std::exchange(has_track_, false)) {
    Warn(fmt::format("lost at {} s: {}.", FormatTime(result.status.time), trouble_));
  }
  return result;
}

void RunLog::NoteTrouble(std::string_view cause) {
  if (trouble_.empty()) trouble_ = cause;
}

int RunLog::Retract(const std::pair<Time, Time>& span) {
  const auto& [first, last] = span;
  int count = 0;
  for (auto frame = result_.frames.rbegin(); frame != result_.frames.rend() && frame->time >= first;
       ++frame) {
    if (frame->time > last) continue;
    frame->state = TrackingState::kLost;
    ++count;
  }
  Warn(fmt::format(
      "from {} to {} s the sensor repeated one frame. That passed for rest, but it has moved "
      "meanwhile, so those frames count as lost.",
      FormatTime(first), FormatTime(last)));
  return count;
}

void RunLog::WarnOfPieces() {
  if (result_.maps < 2) return;
  Warn(fmt::format(
      "the run ends in {} maps that share no coordinates. The trajectory is that of map {}, with "
      "{} of the {} tracked frames.",
      result_.maps, result_.largest_map.value_or(0), result_.trajectory.poses.size(),
      std::ranges::count(result_.frames, TrackingState::kTracked, &FrameStatus::state)));
}

SlamResult RunLog::Finish(const Map& map, const Pose& camera_from_sensor) {
  for (std::size_t i = 0; i < result_.frames.size(); ++i) {
    if (ties_[i].keyframe < 0) continue;
    result_.frames[i].map_id = map.graph.Locate(ties_[i].keyframe).map_id;
    if (map.graph.HeirOf(ties_[i].keyframe) < 0) result_.frames[i].state = TrackingState::kLost;
  }
  std::set<MapId> map_ids;
  for (const FrameStatus& frame : result_.frames) {
    if (frame.state == TrackingState::kTracked) map_ids.insert(frame.map_id);
  }
  result_.maps = static_cast<int>(map_ids.size());
  result_.largest_map = LargestMap(result_.frames);
  const std::vector<KeyframeId> keyframes = map.graph.KeyframesOf(result_.largest_map.value_or(-1));
  result_.keyframes = static_cast<int>(keyframes.size());
  result_.is_metric = keyframes.empty() || map.graph.keyframe(keyframes[0]).KnowsScale();
  result_.camera_from_sensor = ExtrinsicsIn(camera_from_sensor, result_.is_metric);
  for (std::size_t i = 0; i < result_.frames.size(); ++i) {
    if (result_.frames[i].state != TrackingState::kTracked ||
        result_.frames[i].map_id != result_.largest_map) {
      continue;
    }
    result_.trajectory.poses.push_back(
        {result_.frames[i].time, ties_[i].WorldFromCamera(map) * result_.camera_from_sensor});
  }
  if (stale_frames_ > 0) {
    Warn(fmt::format(
        "{} frames repeated an earlier one while the sensor moved, and so are not tracked.",
        stale_frames_));
  }
  WarnOfPieces();
  return std::move(result_);
}

}  // namespace stillmap
