#pragma once

#include "stillmap/map/map.h"

namespace stillmap {

// A frame's pose relative to a keyframe, which follows that through all changes of the map.
struct TiedPose {
  Time time{};
  KeyframeId keyframe = -1;
  Pose keyframe_from_camera;  // In the lengths that the keyframe had when it was made.

  static TiedPose To(const Map& map, KeyframeId keyframe, Time time,
                     const Pose& world_from_camera) {
    const KeyframeGraph::Whereabouts place = map.graph.Locate(keyframe);
    return {time, keyframe, (place.camera_from_world * world_from_camera).Scaled(1 / place.growth)};
  }

  Pose WorldFromCamera(const Map& map) const {
    const KeyframeGraph::Whereabouts place = map.graph.Locate(keyframe);
    return place.camera_from_world.Inverse() * keyframe_from_camera.Scaled(place.growth);
  }
};

}  // namespace stillmap
