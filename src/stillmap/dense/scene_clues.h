#pragma once

#include <optional>
#include <vector>

#include "stillmap/core/pose.h"

namespace stillmap {

// What a run knows of its scene beyond the map.
struct SceneClues {
  std::optional<Eigen::Vector3d> up{};  // By gravity, where the keyframes do not have that.
  std::vector<Pose>
      world_from_base{};  // In order of time. Empty unless a robot carries the sensor.
  double base_radius_metres = 0;
  // A depth camera gives no reading where nothing is in range, but stereo also on a plain surface.
  bool has_depth_camera = false;
  // The floor's frame gets its origin and its heading from this one.
  std::optional<Pose> frame_from_world{};
};

}  // namespace stillmap
