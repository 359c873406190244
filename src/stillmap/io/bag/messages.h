#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "stillmap/core/measurements.h"
#include "stillmap/io/bag/storage.h"
#include "stillmap/io/bytes.h"
#include "stillmap/io/calibration/camera_info.h"
#include "stillmap/io/cloud/cloud.h"
#include "stillmap/io/raw_image.h"

namespace stillmap {

enum class MessageKind : std::uint8_t {
  kOther,
  kImage,
  kCompressedImage,
  kCameraInfo,
  kImu,
  kPointCloud,
  kLivox,
  kLaserScan,
  kPose,           // With or without a covariance.
  kChildPose,      // Odometry and TransformStamped, which also name the frame that moves.
  kTransforms,     // A list of TransformStamped.
  kRealSenseNote,  // Told by its topic. See realsense_bag.h.
};

// By its name in ROS 1, such as sensor_msgs/Image.
MessageKind KindOfType(const std::string& type);

constexpr bool IsImage(MessageKind kind) {
  return kind == MessageKind::kImage || kind == MessageKind::kCompressedImage;
}
constexpr bool IsScan(MessageKind kind) {
  return kind == MessageKind::kPointCloud || kind == MessageKind::kLivox ||
         kind == MessageKind::kLaserScan;
}
constexpr bool IsPose(MessageKind kind) {
  return kind == MessageKind::kPose || kind == MessageKind::kChildPose;
}

struct MessageHeader {
  Time stamp{};
  std::string_view frame;
};

struct CompressedImage {
  std::string_view format;
  std::string_view data;
};

// Takes the fields of a standard message in their order: the header, and then one of the bodies.
// What it gives points into the bytes. Throws FormatError.
class MessageReader {
 public:
  MessageReader(std::string_view bytes, Serialisation serialisation);

  MessageHeader TakeHeader();
  // Without the slash that ROS 1 allows in front.
  std::string_view TakeFrame();
  std::uint32_t TakeCount() { return cursor_.Take<std::uint32_t>(); }
  float TakeFloat() { return cursor_.Take<float>(); }
  // Of any length.
  std::string_view TakeString();
  Eigen::Vector3d TakeVector();
  // The only one of a Float64MultiArray.
  double TakeNumber();
  // Nothing unless it is finite and has a quaternion of length 1.
  std::optional<Pose> TakePose();

  // The data of these two ends where the bytes do, so a message's start is enough for the rest.
  RawImage TakeImage();
  CompressedImage TakeCompressedImage();
  CameraInfo TakeCameraInfo();
  ImuSample TakeImu(Time stamp, bool* has_gyroscope = nullptr);
  Cloud TakeScan(MessageKind kind);

 private:
  std::string_view TakeText();
  std::string_view TakeData();
  Cloud TakePointCloud();
  Cloud TakeLivox();
  Cloud TakeLaserScan();

  bool is_ros1_;
  ByteCursor cursor_;
};

}  // namespace stillmap
