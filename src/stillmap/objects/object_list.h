#pragma once

#include <filesystem>
#include <span>

#include "stillmap/map/map.h"

namespace stillmap {

// An object as users see it, in the world of its map.
struct ListedObject {
  std::string name;
  std::string class_name;
  double class_share = 0;  // Of the votes.
  MapId map_id = 0;
  Eigen::Vector3d position;
  double radius = 0;
  Eigen::Vector3d viewpoint;  // From where the camera saw it best.
  int sightings = 0;
};

// The stable ones, by class and then by name, with chair_2 before chair_10.
std::vector<ListedObject> ListObjects(const Map& map);

// As objects.yaml.
std::string FormatObjects(std::span<const ListedObject> objects);

}  // namespace stillmap
