#pragma once

#include "stillmap/backend/loop_constraint.h"
#include "stillmap/optim/pose_graph.h"

namespace stillmap {

// Links the two keyframes, and lets the query see the landmarks by which it was recognised.
void JoinUp(Map& map, const LoopConstraint& loop);

// Spreads the errors of a map's links over its poses, where nothing else constrains those.
void OptimisePoseGraph(MapId map_id, Map& map);

// Spreads the error of a loop over its map, by a pose graph. Like MapAdjustment, it works on a
// copy.
class LoopCorrection {
 public:
  LoopCorrection(const Map& map, LoopConstraint loop);

  void Solve();
  void Apply(Map& map) const;

  KeyframeId keyframe() const { return loop_.query; }
  double cpu_seconds() const { return cpu_seconds_; }

 private:
  void LinkNeighbours(const Map& map, const std::vector<int>& node_of);

  LoopConstraint loop_;
  std::vector<KeyframeId> keyframes_;
  KeyframeId first_later_keyframe_;
  std::vector<Pose> poses_before_;
  PoseGraph graph_;
  double cpu_seconds_ = 0;
};

}  // namespace stillmap
