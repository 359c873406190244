#pragma once

#include <optional>

#include "stillmap/io/calibration/calibration.h"
#include "stillmap/io/calibration/camera_info.h"

namespace stillmap {

// All that a ROS driver states of a stereo pair.
struct RosPair {
  const CameraInfo* left;  // Null if there is none.
  const CameraInfo* right;
  bool is_rectified = false;
  std::optional<Pose> by_tf{};  // right_from_left
};

// Adds the right camera, if anything places it, and any doubts about that. Throws InputError for a
// reading that the metadata does not allow.
void AddRosPair(const RosPair& pair, const Readings& readings, Calibration& calibration);

}  // namespace stillmap
