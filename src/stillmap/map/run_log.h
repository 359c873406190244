#pragma once

#include <cstddef>
#include <vector>

#include "stillmap/map/slam_result.h"
#include "stillmap/map/tied_pose.h"

namespace stillmap {

// A map without scale has no lengths for the way from the camera to another sensor.
inline Pose MountIn(const Pose& camera_from_sensor, bool is_metric) {
  return camera_from_sensor.Scaled(is_metric ? 1 : 0);
}

// Remembers what became of each frame. Frames are tied to keyframes, so that their poses follow
// later adjustments of the map, and their map ids follow merges.
class RunLog {
 public:
  RunLog();

  // An untracked frame comes with the last pose that there was, if any.
  void Add(const FrameResult& result, const TiedPose& pose);

  // Fills in the frames, both trajectories, the number of maps and the largest island, but for its
  // points.
  void Finish(const Map& map, const Pose& camera_from_sensor, SlamResult& result);

 private:
  std::vector<FrameStatus> frames_;
  std::vector<TiedPose> ties_;
  Trajectory live_;
};

}  // namespace stillmap
