#pragma once

#include <vector>

#include "stillmap/map/tied_pose.h"
#include "stillmap/slam/recogniser.h"

namespace stillmap {

// Look-alike rooms can agree in every pixel. What still tells them apart is that the camera cannot
// have got from one to the other unnoticed.
class Plausibility {
 public:
  void OnIslandBegun(const TiedPose& last, const TiedPose& first) {
    gaps_.push_back({last, first});
  }

  static bool AllowsRelocalisation(const Map& map, const TiedPose& last, Time time,
                                   const Recognition& recognition);
  // `keyframe` was recognised within its island, or in another.
  static bool AllowsLoop(const Map& map, KeyframeId keyframe, const Recognition& recognition);
  bool AllowsMerge(const Map& map, KeyframeId keyframe, const Recognition& recognition);

 private:
  // The camera went unseen from one island to the first keyframe of the next.
  struct Gap {
    TiedPose before;
    TiedPose after;
  };

  std::vector<Gap> gaps_;
  std::vector<Link> doubted_;  // Merges that the gaps spoke against.
};

}  // namespace stillmap
