#include "stillmap/ros/frame_roles.h"

#include <algorithm>

namespace stillmap::ros {
namespace {

// Robots that share a tree put their names in front.
bool HasLastLevel(const std::string& frame, const std::string& level) {
  return frame == level || frame.ends_with('/' + level);
}

std::string BaseAmong(const std::vector<std::string>& ancestry) {
  std::string base = ancestry.front();
  for (const std::string& frame : ancestry) {
    if (frame.ends_with("_link")) base = frame;
    if (IsBaseFrame(frame)) break;
  }
  return base;
}

}  // namespace

FrameRoles FindFrameRoles(const FrameNames& names, const TransformTree& transforms,
                          const std::string& sensor) {
  const std::vector<std::string> ancestry = transforms.Ancestry(sensor);
  FrameRoles roles{names.base.empty() ? BaseAmong(ancestry) : names.base, names.odom,
                   ancestry.back()};
  const auto own = std::ranges::find_if(ancestry, [&](const std::string& frame) {
    return names.odom.empty() ? HasLastLevel(frame, "odom") : frame == names.odom;
  });
  if (own != ancestry.end()) {
    roles.odom = *own;
  } else if (roles.odom.empty()) {
    roles.odom = roles.base.substr(0, roles.base.rfind('/') + 1) + "odom";
  }
  roles.is_taken = transforms.Ancestry(roles.odom).size() > 1 ||
                   std::ranges::find(ancestry, names.map) != ancestry.end();
  return roles;
}

}  // namespace stillmap::ros
