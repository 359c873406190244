#include "stillmap/io/bag/message_definitions.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <sstream>
#include <vector>

namespace stillmap {
namespace {

const std::map<std::string, std::string> kFieldsByType = {
    {"builtin_interfaces/Time", "int32 sec;uint32 nanosec"},
    {"std_msgs/Header", "builtin_interfaces/Time stamp;string frame_id"},
    {"geometry_msgs/Point", "float64 x;float64 y;float64 z"},
    {"geometry_msgs/Vector3", "float64 x;float64 y;float64 z"},
    {"geometry_msgs/Quaternion", "float64 x 0;float64 y 0;float64 z 0;float64 w 1"},
    {"geometry_msgs/Pose", "geometry_msgs/Point position;geometry_msgs/Quaternion orientation"},
    {"geometry_msgs/PoseStamped", "std_msgs/Header header;geometry_msgs/Pose pose"},
    {"geometry_msgs/PoseWithCovariance", "geometry_msgs/Pose pose;float64[36] covariance"},
    {"geometry_msgs/Twist", "geometry_msgs/Vector3 linear;geometry_msgs/Vector3 angular"},
    {"geometry_msgs/TwistWithCovariance", "geometry_msgs/Twist twist;float64[36] covariance"},
    {"geometry_msgs/Transform",
     "geometry_msgs/Vector3 translation;geometry_msgs/Quaternion rotation"},
    {"geometry_msgs/TransformStamped",
     "std_msgs/Header header;string child_frame_id;geometry_msgs/Transform transform"},
    {"tf2_msgs/TFMessage", "geometry_msgs/TransformStamped[] transforms"},
    {"nav_msgs/Path", "std_msgs/Header header;geometry_msgs/PoseStamped[] poses"},
    {"nav_msgs/Odometry",
     "std_msgs/Header header;string child_frame_id;geometry_msgs/PoseWithCovariance pose;"
     "geometry_msgs/TwistWithCovariance twist"},
    {"sensor_msgs/Image",
     "std_msgs/Header header;uint32 height;uint32 width;string encoding;uint8 is_bigendian;"
     "uint32 step;uint8[] data"},
    {"sensor_msgs/RegionOfInterest",
     "uint32 x_offset;uint32 y_offset;uint32 height;uint32 width;bool do_rectify"},
    {"sensor_msgs/CameraInfo",
     "std_msgs/Header header;uint32 height;uint32 width;string distortion_model;float64[] d;"
     "float64[9] k;float64[9] r;float64[12] p;uint32 binning_x;uint32 binning_y;"
     "sensor_msgs/RegionOfInterest roi"},
    {"sensor_msgs/Imu",
     "std_msgs/Header header;geometry_msgs/Quaternion orientation;"
     "float64[9] orientation_covariance;geometry_msgs/Vector3 angular_velocity;"
     "float64[9] angular_velocity_covariance;geometry_msgs/Vector3 linear_acceleration;"
     "float64[9] linear_acceleration_covariance"},
    {"sensor_msgs/PointField",
     "uint8 INT8=1;uint8 UINT8=2;uint8 INT16=3;uint8 UINT16=4;uint8 INT32=5;uint8 UINT32=6;"
     "uint8 FLOAT32=7;uint8 FLOAT64=8;string name;uint32 offset;uint8 datatype;uint32 count"},
    {"sensor_msgs/PointCloud2",
     "std_msgs/Header header;uint32 height;uint32 width;sensor_msgs/PointField[] fields;"
     "bool is_bigendian;uint32 point_step;uint32 row_step;uint8[] data;bool is_dense"},
};

}  // namespace

std::string DefinitionOf(std::string_view type) {
  std::vector<std::string> types = {std::string(type)};
  types[0].erase(type.find("/msg/"), 4);
  std::string text;
  for (std::size_t i = 0; i < types.size(); ++i) {
    if (i > 0) text += fmt::format("{:=<80}\nMSG: {}\n", "", types[i]);
    std::istringstream fields(kFieldsByType.at(types[i]));
    for (std::string field; std::getline(fields, field, ';');) {
      text += field + '\n';
      const std::string part = field.substr(0, field.find_first_of(" ["));
      if (kFieldsByType.contains(part) && std::ranges::count(types, part) == 0) {
        types.push_back(part);
      }
    }
  }
  return text;
}

}  // namespace stillmap
