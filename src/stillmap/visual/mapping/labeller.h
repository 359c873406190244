#pragma once

#include <deque>
#include <memory>
#include <utility>

#include "stillmap/map/stage_times.h"
#include "stillmap/map/tied_pose.h"
#include "stillmap/objects/object_mapper.h"
#include "stillmap/visual/depth/depth_source.h"
#include "stillmap/visual/mapping/segmenter_queue.h"
#include "stillmap/visual/motion/mask_carrier.h"
#include "stillmap/visual/options.h"
#include "stillmap/visual/tracking/tracked_frame.h"

namespace stillmap {

// All that detections add: masks for the tracker, hindsight for the map, and objects. It chooses
// the frames to segment, and takes each result over at a time fixed by the recording's clock.
// Without classes it does nothing.
class Labeller {
 public:
  // Holds references to its arguments.
  Labeller(const Rig& rig, const Grid& grid, const CameraOptions& options, const DepthSource& depth,
           StageTimes& times);

  void AddScan(LidarScan scan) { scan_ = std::make_shared<const LidarScan>(std::move(scan)); }

  // For each frame, in this order. MarkView comes once its depth has been begun, and Place only if
  // the track runs through it.
  void Collect(Map& map, const Frame& frame);
  void MarkView(const Frame& frame, View& view);
  void Place(const Map& map, const TrackedFrame& frame, const TiedPose& pose, bool is_keyframe);
  void Submit(Map& map, const Frame& frame);

  // The keyframes whose images hindsight has changed since the last call.
  std::vector<KeyframeId> TakeChangedKeyframes() { return std::exchange(changed_, {}); }

  // Waits for all results, before the last adjustment.
  void FinishMasks(Map& map);
  // After it.
  void FinishObjects(Map& map);
  int frames_labelled() const { return frames_labelled_; }

 private:
  // What is kept of a frame until its detections come.
  struct Placement {
    TiedPose pose;
    bool is_keyframe = false;
    Vector6d velocity;
    RgbdImage rgbd;
    std::shared_ptr<const LidarScan> scan;
  };
  struct Job {
    Time time{};
    std::future<SegmenterQueue::Result> result;
    std::optional<Placement> placement;
  };

  Detections Await(std::future<SegmenterQueue::Result> result);
  void TakeOldest(Map& map);
  const Detections* DetectionsAtHand(const Frame& frame) const;
  void Apply(Map& map, const Detections& detections, Placement placement);
  void MapObjects(Map& map, const Detections& detections, const Placement& placement,
                  Image<float> depths);
  bool IsDue(Time time) const;

  const Rig& rig_;
  const Grid& grid_;
  const CameraOptions& options_;
  const DepthSource& depth_;
  StageTimes& times_;
  bool masks_dynamic_;

  std::optional<SegmenterQueue> queue_;
  MaskCarrier carrier_;
  std::optional<ObjectMapper> objects_;
  std::shared_ptr<const LidarScan> scan_;

  std::deque<Job> jobs_;
  std::optional<Detections> of_first_frame_;
  bool can_be_labelled_ = false;        // The current frame has detections, or can get them.
  std::optional<Placement> placement_;  // Of the current frame, if it is to be labelled.
  std::optional<Time> last_labelled_;
  std::vector<KeyframeId> changed_;
  int frames_labelled_ = 0;
};

}  // namespace stillmap
