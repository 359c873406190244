#pragma once

#include "stillmap/optim/pose_graph.h"
#include "stillmap/slam/recogniser.h"

namespace stillmap {

// Lets a keyframe see the landmarks by which it was recognised, which joins the two vicinities.
void JoinUp(Map& map, KeyframeId keyframe, const Recognition& recognition);

// Spreads the error of a loop over its island, by a pose graph. Like MapAdjustment, it works on a
// copy.
class LoopCorrection {
 public:
  LoopCorrection(const Map& map, KeyframeId keyframe, Recognition recognition);

  void Solve();
  void Apply(Map& map) const;

  KeyframeId keyframe() const { return keyframe_; }
  double cpu_seconds() const { return cpu_seconds_; }

 private:
  void LinkNeighbours(const Map& map, const std::vector<int>& node_of);

  KeyframeId keyframe_;
  Recognition recognition_;
  std::vector<KeyframeId> keyframes_;
  KeyframeId first_later_keyframe_;
  std::vector<Pose> poses_before_;
  PoseGraph graph_;
  double cpu_seconds_ = 0;
};

}  // namespace stillmap
