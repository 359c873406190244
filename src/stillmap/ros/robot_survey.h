#pragma once

#include "stillmap/robot/description.h"
#include "stillmap/robot/state.h"
#include "stillmap/ros/inbox.h"
#include "stillmap/ros/node_settings.h"

namespace stillmap::ros {

// What the user says of a robot that a behaviour drives.
struct RobotSettings {
  NodeSettings node;
  robot::Body body;
  std::string head_frame{};  // The one that the pan joint turns.
  bool stamps_commands = false;
};

// Where TF has a robot's sensors. Each is named by its topic.
struct RobotSurvey {
  std::string lack{};  // What has still to be heard. The rest holds only without one.
  std::string base{};
  Pose body_from_base{};  // The body is the frame that the odometry is of.
  Eigen::Vector3d pan_axis = Eigen::Vector3d::Zero();
  ByRole<std::optional<robot::Extrinsics>>
      extrinsics_of{};  // The image's is of the frame that it names.
};

RobotSurvey SurveyRobot(const RobotSettings& settings, const Heard& heard,
                        const std::string& camera_frame);

}  // namespace stillmap::ros
