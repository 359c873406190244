#pragma once

#include <string>
#include <string_view>

namespace stillmap {

// The fields of a ROS 2 type that we write, such as sensor_msgs/msg/Image, and of all the types in
// it, as an MCAP schema lists them.
std::string DefinitionOf(std::string_view type);

}  // namespace stillmap
