#pragma once

#include <cstddef>
#include <vector>

#include "stillmap/map/map.h"
#include "stillmap/slam/system.h"

namespace stillmap {

// Remembers what became of each frame. Tracked poses are tied to keyframes, so that they follow
// later adjustments of the map.
class RunLog {
 public:
  RunLog();

  void Add(const FrameResult& result);
  // Ties the frame last added to the newest keyframe of the map in use.
  void Tie(const Map& map);
  // Settles the poses that are tied to `map`, which is done with.
  void CloseMap(const Map& map);

  int tracked_in_open_map() const { return static_cast<int>(tied_.size()); }
  SlamResult TakeResult() { return std::move(result_); }

 private:
  struct TiedPose {
    Time time;
    KeyframeId keyframe;
    Pose keyframe_from_camera;
  };

  std::vector<TiedPose> tied_;
  SlamResult result_;
};

}  // namespace stillmap
