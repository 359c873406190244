#pragma once

#include <span>
#include <string>

#include "stillmap/core/camera.h"
#include "stillmap/core/coloured_mesh.h"
#include "stillmap/core/image.h"
#include "stillmap/core/measurements.h"
#include "stillmap/core/trajectory.h"
#include "stillmap/io/bag/mcap_writer.h"
#include "stillmap/io/bag/messages.h"
#include "stillmap/io/occupancy_files.h"

// Our values as ROS 2's standard messages.
namespace stillmap {

struct FrameLink {
  std::string parent;
  std::string child;
  Pose parent_from_child;
};

struct Publication {
  std::string topic;
  EncodedMessage message;
};

EncodedMessage ColourMessage(const MessageHeader& header, const ColourImage& image);
EncodedMessage GreyMessage(const MessageHeader& header, const GreyImage& image);
// In metres, with NaN where nothing was measured.
EncodedMessage DepthMessage(const MessageHeader& header, const DepthImage& image,
                            double units_per_metre);
// `baseline` is that of a rectified pair's right camera, and else 0.
EncodedMessage CameraInfoMessage(const MessageHeader& header, const Camera& camera,
                                 double baseline);
EncodedMessage ImuMessage(std::string_view frame, const ImuSample& sample);
EncodedMessage OdometryMessage(std::string_view frame, std::string_view child_frame,
                               const Odometry& odometry,
                               const Matrix6d& pose_covariance = Matrix6d::Zero(),
                               const Matrix6d& twist_covariance = Matrix6d::Zero());
EncodedMessage ScanMessage(std::string_view frame, const LidarScan& scan);
EncodedMessage PointsMessage(const MessageHeader& header, std::span<const ColouredPoint> points);
// The grid lies in the plane z = 0 of its floor.
EncodedMessage GridMessage(const MessageHeader& header, const OccupancyGrid& grid,
                           const Pose& frame_from_floor);
EncodedMessage PoseMessage(std::string_view frame, const StampedPose& pose);
EncodedMessage PathMessage(const MessageHeader& header, const Trajectory& trajectory);
EncodedMessage TransformsMessage(Time time, std::span<const FrameLink> links);
// With a header, it is a TwistStamped.
EncodedMessage TwistMessage(const std::optional<MessageHeader>& header,
                            const Eigen::Vector3d& linear, const Eigen::Vector3d& angular);
// A Float64MultiArray, as ros2_control's joint controllers take.
EncodedMessage NumberMessage(double value);
EncodedMessage ClockMessage(Time time);
EncodedMessage TextMessage(std::string_view text);

}  // namespace stillmap
