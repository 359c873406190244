#pragma once

#include "stillmap/io/bag/transform_tree.h"
#include "stillmap/ros/node_settings.h"

namespace stillmap::ros {

// Which of the robot's frames are those of REP 105, and what the node may add to them without
// giving any a second parent.
struct FrameRoles {
  std::string base;
  std::string odom;
  // The top of the robot's tree: its own odom if it has one, and else what the node's hangs on.
  std::string root;
  bool is_taken = false;  // Another node already places the robot in a map.

  bool HasOwnOdometry() const { return root == odom; }
};

FrameRoles FindFrameRoles(const FrameNames& names, const TransformTree& transforms,
                          const std::string& sensor);

}  // namespace stillmap::ros
