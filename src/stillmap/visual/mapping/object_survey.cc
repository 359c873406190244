#include "stillmap/visual/mapping/object_survey.h"
#include "stillmap/visual/scene_priors.h"

namespace stillmap {

ObjectSurvey::ObjectSurvey(const Rig& rig, const CameraOptions& options, Trajectory path,
                           MapId map_id, Map& map)
    : rig_(rig),
      options_(options),
      path_(std::move(path)),
      map_(map),
      keyframes_(map.graph.KeyframesOf(map_id)),
      grid_(GridOf(rig.main_camera())),
      depth_(MakeDepthSource(rig.main_camera(), grid_)),
      objects_(grid_.finer(), options.classes) {
  const int visit = map.graph.keyframe(map.graph.newest_keyframe()).visit;
  std::erase_if(keyframes_, [&](KeyframeId id) { return map.graph.keyframe(id).visit != visit; });
}

std::span<const StampedPose> ObjectSurvey::PosesAround(Time time) const {
  const auto after = std::ranges::upper_bound(path_.poses, time, {}, &StampedPose::time);
  if (after == path_.poses.begin() || after == path_.poses.end() ||
      after->time - after[-1].time > kMaxPathGap) {
    return {};
  }
  return {after - 1, 2};
}

bool ObjectSurvey::Wants(Time time) const {
  return !PosesAround(time).empty() && (!last_time_ || time - *last_time_ >= kMinLabelInterval);
}

void ObjectSurvey::Add(const Frame& frame, const std::optional<LidarScan>& scan) {
  if (!options_.segmenter && !frame.detections) return;
  last_time_ = frame.time;
  ++frames_labelled_;
  const Detections detections =
      frame.detections ? *frame.detections : options_.segmenter->Segment(frame.colour);

  const Pose camera_from_lidar = rig_.Find(kLidarId).value_or(Pose());
  const std::span<const StampedPose> around = PosesAround(frame.time);
  const Pose before = camera_from_lidar * around[0].world_from_sensor.Inverse();
  const Pose after = camera_from_lidar * around[1].world_from_sensor.Inverse();
  const Vector6d velocity =
      (after * before.Inverse()).ToStep() / ToSeconds(around[1].time - around[0].time);
  const Pose camera_from_world = before.Stepped(velocity * ToSeconds(frame.time - around[0].time));
  const auto next =
      std::ranges::upper_bound(keyframes_.begin() + 1, keyframes_.end(), frame.time, {},
                               [&](KeyframeId id) { return map_.graph.keyframe(id).time; });

  BuildPyramid(frame.colour, grid_.level() + 2, pyramid_);
  depth_->Begin(frame, pyramid_);
  depth_->Assume({velocity});
  RgbdImage rgbd = depth_->SampleRgbd();
  Image<float> depths = DepthsOf(rgbd);
  const Marks marks = MarkDynamic(detections, options_.classes, grid_.finer(), depths);
  for (int i = 0; i < marks.size(); ++i) rgbd[i].motion = marks[i] == Mark::kCore ? UINT8_MAX : 0;
  if (options_.ranging == Ranging::kLidar) depths.Fill(0);
  std::vector<LidarReturn> returns;
  if (scan && options_.ranging != Ranging::kCamera) {
    returns =
        ProjectScan(*scan, camera_from_lidar, rig_.main_camera().camera, frame.time, velocity);
  }
  objects_.Update(map_, {frame.time, next[-1], camera_from_world.Inverse(), rgbd, detections,
                         FindObjectSightings(detections, options_.classes, rgbd,
                                             {grid_.finer(), depths, returns})});
}

int ObjectSurvey::Finish() {
  objects_.Finish(map_);
  return frames_labelled_;
}

}  // namespace stillmap
