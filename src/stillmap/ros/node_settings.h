#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "stillmap/live/settings.h"

namespace stillmap::ros {

// What a topic is to the node.
enum class TopicRole : std::uint8_t {
  kImage,
  kImageInfo,
  kDepth,
  kDepthInfo,
  kRight,
  kRightInfo,
  kLidar,
  kImu,
  kOdometry,
  kScanner,  // These two are only for a robot that is driven.
  kHeadImu,
  kTf,
  kTfStatic,
};
inline constexpr std::size_t kRoleCount = static_cast<std::size_t>(TopicRole::kTfStatic) + 1;

template <typename Value>
struct ByRole {
  std::array<Value, kRoleCount> values{};

  Value& operator[](TopicRole role) { return values[static_cast<std::size_t>(role)]; }
  const Value& operator[](TopicRole role) const { return values[static_cast<std::size_t>(role)]; }
};

struct FrameNames {
  std::string map = "map";
  // These two are found in TF if they are empty.
  std::string odom{};
  std::string base{};
};

struct NodeSettings {
  SessionSettings session{};
  ByRole<std::string> topics{};  // Empty for those that are not used.
  FrameNames frames{};
  bool publishes_tf = true;
  std::size_t queue_size = 5;

  bool Uses(TopicRole role) const { return !topics[role].empty(); }
  // The topic whose messages are frames, and that of their partners.
  TopicRole Lead() const { return Uses(TopicRole::kLidar) ? TopicRole::kLidar : TopicRole::kImage; }
  TopicRole Partner() const {
    return Uses(TopicRole::kRight) ? TopicRole::kRight : TopicRole::kDepth;
  }
};

}  // namespace stillmap::ros
