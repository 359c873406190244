#pragma once

#include "stillmap/ros/inbox.h"

namespace stillmap::ros {

// What CameraInfo and TF have said of the sensors so far.
struct SensorSurvey {
  KnownSensors known{};
  Pose camera_from_frame{};  // The frame that its messages name.
  std::string lack{};        // What tracking must wait for, if anything.
  bool is_complete = true;   // Nothing more is worth a short wait.
  // A sensor has described itself, so its extrinsics are probably on their way.
  bool awaits_extrinsics = false;
};

std::string LackOfTransform(std::string_view a, std::string_view b);

// Throws InputError for a faulty CameraInfo.
SensorSurvey SurveySensors(const NodeSettings& settings, const Heard& heard,
                           const ReceivedFrame& frame);

}  // namespace stillmap::ros
