#pragma once

#include <vector>

#include "stillmap/backend/loop_constraint.h"
#include "stillmap/map/tied_pose.h"

namespace stillmap {

// Look-alike rooms can agree in every pixel. What still tells them apart is that the sensor cannot
// have got from one to the other unnoticed.
class LoopGate {
 public:
  // The sensor went unseen from its last pose in one map to the first of the next.
  void NoteGap(const TiedPose& last, const TiedPose& first) { gaps_.push_back({last, first}); }

  // For a frame at `time` that has no pose, and was recognised near `keyframe`.
  static bool AllowsRelocalisation(const Map& map, const TiedPose& last, Time time,
                                   KeyframeId keyframe, const Pose& sensor_from_keyframe);
  // For a match within the query's map, and for one in another.
  static bool AllowsLoop(const Map& map, const LoopConstraint& loop);
  bool AllowsMerge(const Map& map, const LoopConstraint& loop);

 private:
  struct Gap {
    TiedPose before;
    TiedPose after;
  };

  std::vector<Gap> gaps_;
  std::vector<Link> doubted_;  // Merges that the gaps spoke against.
};

}  // namespace stillmap
