#pragma once

#include "stillmap/robot/description.h"
#include "stillmap/ros/node_settings.h"

namespace stillmap::ros {

// What the user says of a robot that a behaviour drives.
struct RobotSettings {
  NodeSettings node;
  robot::Body body;
  std::string head_frame{};  // The one that the pan joint turns.
  bool stamps_commands = false;
};

}  // namespace stillmap::ros
