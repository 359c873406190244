#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "stillmap/live/settings.h"

namespace stillmap::ros {

// What a topic is to the node.
enum class Role : std::uint8_t {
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
inline constexpr std::size_t kRoleCount = static_cast<std::size_t>(Role::kTfStatic) + 1;

template <typename Value>
struct ByRole {
  std::array<Value, kRoleCount> values{};

  Value& operator[](Role role) { return values[static_cast<std::size_t>(role)]; }
  const Value& operator[](Role role) const { return values[static_cast<std::size_t>(role)]; }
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

  bool Uses(Role role) const { return !topics[role].empty(); }
  // The topic whose messages are frames, and that of their partners.
  Role Lead() const { return Uses(Role::kLidar) ? Role::kLidar : Role::kImage; }
  Role Partner() const { return Uses(Role::kRight) ? Role::kRight : Role::kDepth; }
};

}  // namespace stillmap::ros
