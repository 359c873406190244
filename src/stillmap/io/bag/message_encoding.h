#pragma once

#include <span>
#include <string>

#include "stillmap/core/camera.h"
#include "stillmap/core/coloured_point.h"
#include "stillmap/core/image.h"
#include "stillmap/core/measurements.h"
#include "stillmap/core/trajectory.h"
#include "stillmap/io/bag/mcap_writer.h"
#include "stillmap/io/bag/messages.h"

// Our values as ROS 2's standard messages.
namespace stillmap {

struct FrameLink {
  std::string parent;
  std::string child;
  Pose parent_from_child;
};

EncodedMessage ColourMessage(const MessageHeader& header, const ColourImage& image);
// In metres, with NaN where nothing was measured.
EncodedMessage DepthMessage(const MessageHeader& header, const DepthImage& image,
                            double units_per_metre);
// `baseline` is that of a rectified pair's right camera, and else 0.
EncodedMessage CameraInfoMessage(const MessageHeader& header, const Camera& camera,
                                 double baseline);
EncodedMessage ImuMessage(std::string_view frame, const ImuSample& sample);
EncodedMessage OdometryMessage(std::string_view frame, std::string_view child_frame,
                               const Odometry& odometry);
EncodedMessage ScanMessage(std::string_view frame, const LidarScan& scan);
EncodedMessage PointsMessage(const MessageHeader& header, std::span<const ColouredPoint> points);
EncodedMessage PoseMessage(std::string_view frame, const StampedPose& pose);
EncodedMessage PathMessage(const MessageHeader& header, const Trajectory& trajectory);
EncodedMessage TransformsMessage(Time time, std::span<const FrameLink> links);

}  // namespace stillmap
