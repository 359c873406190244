#include "stillmap/visual/mapping/labeller.h"

#include <fmt/core.h>

#include "stillmap/core/cpu_time.h"
#include "stillmap/core/error.h"
#include "stillmap/visual/mapping/hindsight.h"
#include "stillmap/visual/scene_priors.h"

namespace stillmap {
namespace {

// Both let one core of a slow machine keep up with a small network.
constexpr Time kNetworkInterval = std::chrono::milliseconds(320);
constexpr Time kNetworkDelay = std::chrono::milliseconds(290);
// Masks are off by a few pixels, and a landmark's patch reaches as far again.
constexpr int kOutlineReach = 2;

}  // namespace

Labeller::Labeller(const Rig& rig, const Grid& grid, const CameraOptions& options,
                   const DepthSource& depth, StageTimes& times)
    : rig_(rig),
      grid_(grid),
      options_(options),
      depth_(depth),
      times_(times),
      masks_dynamic_(options.motion != MotionMode::kOff &&
                     std::ranges::any_of(options.classes, &ClassUse::is_dynamic)),
      carrier_(grid, options.classes) {
  if (std::ranges::any_of(options.classes, &ClassUse::is_object)) {
    objects_.emplace(grid.finer(), options.classes);
  }
  if (options.segmenter && (masks_dynamic_ || objects_)) {
    if (options.segmenter->class_names().size() != options.classes.size()) {
      throw InputError("each of the segmenter's classes needs its use.");
    }
    queue_.emplace(*options.segmenter, options.segmenter_has_thread);
  }
}

void Labeller::Collect(Map& map, const Frame& frame) {
  while (!jobs_.empty() && frame.time >= jobs_.front().time + kNetworkDelay) TakeOldest(map);
  // The map begins with this frame, and must not begin on someone.
  if (queue_ && !last_labelled_) of_first_frame_ = Await(queue_->Submit(frame.colour));
  const Detections* detections = DetectionsAtHand(frame);
  can_be_labelled_ = (masks_dynamic_ || objects_) && (queue_ || detections != nullptr);
  if (detections == nullptr) return;
  for (const Detection& detection : *detections) {
    if (detection.class_id < 0 || detection.class_id >= std::ssize(options_.classes)) {
      throw InputError(fmt::format("the frame at {} s has a detection of the unknown class {}.",
                                   FormatTime(frame.time), detection.class_id));
    }
  }
  if (masks_dynamic_) carrier_.Offer(frame.time, *detections);
}

const Detections* Labeller::DetectionsAtHand(const Frame& frame) const {
  if (of_first_frame_) return &*of_first_frame_;
  return frame.detections ? &*frame.detections : nullptr;
}

Detections Labeller::Await(std::future<SegmenterQueue::Result> result) {
  auto [detections, cpu_seconds] = result.get();
  times_[Stage::kNetwork] += cpu_seconds;
  ++frames_labelled_;
  return std::move(detections);
}

void Labeller::TakeOldest(Map& map) {
  Job job = std::move(jobs_.front());
  jobs_.pop_front();
  const Detections detections = Await(std::move(job.result));
  if (masks_dynamic_) carrier_.Offer(job.time, detections);
  if (job.placement) Apply(map, detections, std::move(*job.placement));
}

void Labeller::MarkView(const Frame& frame, View& view) {
  if (!masks_dynamic_) return;
  const ScopedCpuTimer timer(times_[Stage::kMasks]);
  carrier_.Advance({grid_, frame.time, frame.colour, depth_.RoughDepths()}, view.marks);
}

bool Labeller::IsDue(Time time) const {
  return !last_labelled_ ||
         time - *last_labelled_ >= (queue_ ? kNetworkInterval : kMinLabelInterval);
}

// Every keyframe is labelled, as all that enters the map comes through one.
void Labeller::Place(const Map& map, const TrackedFrame& frame, const TiedPose& pose,
                     bool is_keyframe) {
  if (!can_be_labelled_) return;
  if (!is_keyframe && !(frame.is_measured && IsDue(pose.time))) return;
  const ScopedCpuTimer timer(times_[Stage::kMasks]);
  placement_ = {
      pose, is_keyframe, frame.velocity,
      is_keyframe ? map.views.at(pose.keyframe).images->rgbd : StillRgbdOf(frame, grid_, depth_),
      frame.is_measured ? scan_ : nullptr};
}

void Labeller::Submit(Map& map, const Frame& frame) {
  std::optional<Placement> placement = std::exchange(placement_, std::nullopt);
  if (const Detections* detections = DetectionsAtHand(frame)) {
    if (placement || of_first_frame_) last_labelled_ = frame.time;
    if (placement) Apply(map, *detections, std::move(*placement));
    if (!of_first_frame_) ++frames_labelled_;
    of_first_frame_.reset();
  } else if (queue_ && (placement || IsDue(frame.time))) {
    jobs_.push_back({frame.time, queue_->Submit(frame.colour), std::move(placement)});
    last_labelled_ = frame.time;
  }
}

void Labeller::Apply(Map& map, const Detections& detections, Placement placement) {
  const KeyframeId keyframe = placement.pose.keyframe;
  if (map.graph.HeirOf(keyframe) < 0) return;
  RgbdImage& rgbd = placement.rgbd;
  Image<float> depths = DepthsOf(rgbd);
  {
    const ScopedCpuTimer timer(times_[Stage::kMasks]);
    Marks marks = MarkDynamic(detections, options_.classes, grid_.finer(), depths);
    AddOutline(depths, kOutlineReach, marks);
    if (masks_dynamic_ && std::ranges::count(marks.pixels(), Mark::kCore) > 0) {
      if (placement.is_keyframe && map.graph.keyframes().contains(keyframe) &&
          MaskKeyframe(grid_, marks, keyframe, map)) {
        changed_.push_back(keyframe);
      }
      if (grid_.noise().IsMeasured()) MaskNeighbours(grid_, marks, rgbd, placement.pose, map);
      if (options_.motion == MotionMode::kMask) map.landmarks.RemoveTransient();
    }
    for (int i = 0; i < marks.size(); ++i) {
      if (marks[i] == Mark::kCore) rgbd[i].motion = UINT8_MAX;
    }
  }
  MapObjects(map, detections, placement, std::move(depths));
}

void Labeller::MapObjects(Map& map, const Detections& detections, const Placement& placement,
                          Image<float> depths) {
  const auto& [pose, is_keyframe, velocity, rgbd, scan] = placement;
  if (!objects_ || !map.graph.keyframe(map.graph.HeirOf(pose.keyframe)).KnowsScale()) return;
  const ScopedCpuTimer timer(times_[Stage::kObjects]);
  if (options_.ranging == Ranging::kLidar) depths.Fill(0);
  std::vector<LidarReturn> returns;
  if (scan && rig_.Has(kLidarId) && options_.ranging != Ranging::kCamera) {
    returns =
        ProjectScan(*scan, rig_.RigFrom(kLidarId), rig_.main_camera().camera, pose.time, velocity);
  }
  objects_->Update(map, {pose.time, pose.keyframe, pose.WorldFromCamera(map), rgbd, detections,
                         FindObjectSightings(detections, options_.classes, rgbd,
                                             {grid_.finer(), depths, returns})});
}

void Labeller::FinishMasks(Map& map) {
  while (!jobs_.empty()) TakeOldest(map);
  map.landmarks.RemoveTransient();
}

void Labeller::FinishObjects(Map& map) {
  if (!objects_) return;
  const ScopedCpuTimer timer(times_[Stage::kObjects]);
  objects_->Finish(map);
}

}  // namespace stillmap
