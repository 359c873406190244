#pragma once

#include <cstddef>
#include <vector>

#include "stillmap/slam/system.h"
#include "stillmap/slam/tied_pose.h"

namespace stillmap {

// Remembers what became of each frame. Frames are tied to keyframes, so that their poses follow
// later adjustments of the map, and their map ids follow merges.
class RunLog {
 public:
  RunLog();

  // An untracked frame comes with the last pose that there was, if any.
  void Add(const FrameResult& result, const TiedPose& pose);

  // Fills in the frames, both trajectories and the largest island.
  void Finish(const Map& map, SlamResult& result);

 private:
  std::vector<FrameStatus> frames_;
  std::vector<TiedPose> ties_;
  Trajectory live_;
};

}  // namespace stillmap
