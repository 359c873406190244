#pragma once

#include "stillmap/core/trajectory.h"
#include "stillmap/objects/object_mapper.h"
#include "stillmap/visual/depth/depth_source.h"
#include "stillmap/visual/options.h"

namespace stillmap {

// Maps objects from a camera's frames into the map of a LiDAR that is fixed to it, and whose run
// has ended.
class ObjectSurvey {
 public:
  // `path` is the LiDAR's in that map. Holds references to the other arguments.
  ObjectSurvey(const Rig& rig, const CameraOptions& options, Trajectory path, MapId map_id,
               Map& map);

  // Whether the path has a pose for a frame, and enough time has passed since the last.
  bool Wants(Time time) const;
  // Such a frame, with the latest scan.
  void Add(const Frame& frame, const std::optional<LidarScan>& scan);
  // Returns how many frames had detections.
  int Finish();

 private:
  std::span<const StampedPose> PosesAround(Time time) const;

  const Rig& rig_;
  const CameraOptions& options_;
  Trajectory path_;
  Map& map_;
  std::vector<KeyframeId> keyframes_;  // Of this visit.
  Grid grid_;
  std::unique_ptr<DepthSource> depth_;
  Pyramid pyramid_;
  ObjectMapper objects_;
  std::optional<Time> last_time_;
  int frames_labelled_ = 0;
};

}  // namespace stillmap
