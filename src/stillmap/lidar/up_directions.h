#pragma once

#include <map>
#include <optional>

#include "stillmap/map/map.h"

namespace stillmap::lidar {

// Where an IMU has found up to be, in the frame of each submap.
class UpDirections {
 public:
  void Set(KeyframeId id, const Eigen::Vector3d& up) { ups_[id] = up; }
  void Erase(KeyframeId id) { ups_.erase(id); }
  bool empty() const { return ups_.empty(); }

  // Their mean in a map's coordinates, as a unit vector.
  std::optional<Eigen::Vector3d> In(const Map& map, MapId map_id) const;
  // Turns the maps from `first` on so that z points up. Their first scans' gravity had the sensor's
  // acceleration in it.
  void StandUpright(Map& map, MapId first) const;

 private:
  std::map<KeyframeId, Eigen::Vector3d> ups_;
};

}  // namespace stillmap::lidar
