#include "stillmap/slam/run_log.h"

#include <fmt/core.h>

#include <set>
#include <utility>

#include "stillmap/slam/pose_covariance.h"

namespace stillmap {
namespace {

// Two minutes at 30 Hz. Beyond that the lists double now and then.
constexpr std::size_t kReservedFrames = 4096;

// sensor_from_other. A map without scale has no lengths for the way from one to the other.
Pose ExtrinsicsIn(const Sensor& sensor, const Pose& rig_from_other, bool is_metric) {
  return (sensor.rig_from_sensor.Inverse() * rig_from_other).Scaled(is_metric ? 1 : 0);
}

}  // namespace

RunLog::RunLog(const Rig& rig) : rig_(rig) {
  result_.frames.reserve(kReservedFrames);
  ties_.reserve(kReservedFrames);
  sensors_.reserve(kReservedFrames);
  result_.live_trajectory.poses.reserve(kReservedFrames);
}

void RunLog::GivePose(const Sensor& sensor, const Pose& world_from_own, const Matrix6d& of_step,
                      bool is_metric, FrameResult& result) const {
  const Pose own_from_output = ExtrinsicsIn(sensor, rig_from_output_, is_metric);
  const Pose world_from_output = world_from_own * own_from_output;
  result.world_from_sensor = world_from_output;
  result.covariance = CovarianceInWorld(of_step, own_from_output, world_from_output);
}

FrameResult RunLog::Add(const Sensor& sensor, FrameResult result) {
  result_.frames.push_back(result.status);
  ties_.push_back(result.tie);
  sensors_.push_back(&sensor);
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

SlamResult RunLog::Finish(const Map& map) {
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
  result_.camera_from_sensor = ExtrinsicsIn({}, rig_from_output_, result_.is_metric);
  const Pose rig_from_base = rig_.RigFromBase();
  for (std::size_t i = 0; i < result_.frames.size(); ++i) {
    if (result_.frames[i].state != TrackingState::kTracked ||
        result_.frames[i].map_id != result_.largest_map) {
      continue;
    }
    const Time time = result_.frames[i].time;
    const Pose world_from_own = ties_[i].WorldFromCamera(map);
    const auto pose_of = [&](const Pose& rig_from_other) -> StampedPose {
      return {time, world_from_own * ExtrinsicsIn(*sensors_[i], rig_from_other, result_.is_metric)};
    };
    result_.trajectory.poses.push_back(pose_of(rig_from_output_));
    result_.base_trajectory.poses.push_back(pose_of(rig_from_base));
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
