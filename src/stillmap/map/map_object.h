#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "stillmap/core/time.h"

namespace stillmap {

// An object's surface as one frame showed it. It is tied to a keyframe and follows that, so places
// are in its frame, and in the lengths that it had when it was made.
struct ObjectView {
  int keyframe = 0;
  Eigen::Vector3f viewpoint = Eigen::Vector3f::Zero();
  std::vector<Eigen::Vector3f> points{};
  float spacing = 0;
  float range_sigma = 0;
};

// How an object has fared in this run. It is not stored.
struct ObjectRecord {
  int serial = 0;
  bool is_new = false;
  Time first_seen{};
  Time last_seen{};
  int seen_empty = 0;  // Both count the frames since it was last detected.
  int overlooked = 0;
  // By the other's serial: the frames that showed the two apart, less those that showed them as
  // one.
  std::map<int, int> apart{};
};

struct MapObject {
  std::string name;  // Empty while it is tentative.
  bool is_named_by_user = false;
  int sightings = 0;
  std::map<std::string, double> votes{};  // The detections' scores, by class.
  std::vector<ObjectView> views{};
  ObjectRecord record{};

  bool IsStable() const { return !name.empty(); }
  const std::string& class_name() const {
    return std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; })->first;
  }
};

}  // namespace stillmap
