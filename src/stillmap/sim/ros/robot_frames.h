#pragma once

#include <string>
#include <vector>

#include "stillmap/io/bag/message_encoding.h"
#include "stillmap/sim/experiment.h"

namespace stillmap::sim {

inline constexpr const char* kWorldFrame = "world";

// A robot's names in ROS, which all begin with its own. A sensor's frame also names its topics.
struct RobotFrames {
  std::string body;
  std::string head;  // The body, unless it has a pan joint.
  std::vector<std::string> sensors{};
  // Only a live robot has these.
  std::string odom{};
  std::string commands{};
  std::string pan_commands{};  // Empty without that joint.
  std::string truth{};

  // Nothing without a pan joint.
  std::vector<FrameLink> JointLinks(const Joints& joints) const;
};

std::vector<RobotFrames> FramesOf(const Scenario& scenario);

// The links that fix a sensor to its robot.
std::vector<FrameLink> AllExtrinsicsOf(const SensorSpec& sensor, const std::string& frame,
                                       const RobotFrames& robot);

// One of a camera's kinds of images.
struct ImageStream {
  std::string_view kind;  // As StreamsOf names it.
  std::string images;     // Topics
  std::string info;
  std::string frame;
  double baseline = 0;  // As for CameraInfoMessage.
};

std::vector<ImageStream> ImageStreamsOf(const SensorSpec& camera, const std::string& frame);

}  // namespace stillmap::sim
