#pragma once

#include <filesystem>
#include <span>

#include "stillmap/map/map.h"
#include "stillmap/map/map_object.h"

namespace stillmap {

// Gives a stable object a name such as potted_plant_2, unless its own is the user's or still fits
// its class. The number is the next after the highest in use.
void NameByClass(MapObject& object, std::span<const MapObject> all);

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
