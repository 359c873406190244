#pragma once

#include <array>
#include <string>
#include <string_view>
#include <variant>

#include "stillmap/core/frame.h"
#include "stillmap/core/measurements.h"
#include "stillmap/core/rig.h"

namespace stillmap {

// One measurement of one sensor.
struct Message {
  SensorId sensor;
  Time time{};
  std::variant<Frame, ImuSample, Odometry, LidarScan> content;
  std::string fault{};  // Why it could not be read, if so. Only its time and its kind then hold.
};

inline constexpr std::array<std::string_view, 4> kMessageKinds = {"frame", "IMU sample", "odometry",
                                                                  "scan"};

inline std::string_view KindOf(const Message& message) {
  return kMessageKinds[message.content.index()];
}

}  // namespace stillmap
