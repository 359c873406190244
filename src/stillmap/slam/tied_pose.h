#pragma once

#include "stillmap/map/map.h"

namespace stillmap {

// A frame's pose relative to a keyframe, which follows that through all changes of the map.
struct TiedPose {
  Time time{};
  KeyframeId keyframe = -1;
  Pose keyframe_from_camera;

  Pose WorldFromCamera(const Map& map) const {
    return map.PoseOf(keyframe).Inverse() * keyframe_from_camera;
  }
};

}  // namespace stillmap
