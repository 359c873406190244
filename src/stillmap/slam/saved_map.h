#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "stillmap/core/camera.h"
#include "stillmap/map/map.h"

namespace stillmap {

// The map that a session starts from.
struct SavedMap {
  Map map{};
  std::filesystem::path path{};    // Empty if it was not read from a file.
  std::optional<Camera> camera{};  // A LiDAR's map has none.
  std::string stamp{};             // Of the file, before it was read.
};

// An empty path gives an empty map. Separate maps share no coordinates, so to localise, all but one
// are removed: `map_id`, or else the largest. A warning then says so. Throws InputError.
SavedMap LoadSavedMap(const std::filesystem::path& path, bool localise_only,
                      std::optional<MapId> map_id, std::vector<std::string>& warnings);

// By its keyframes. The earlier wins a tie.
std::optional<MapId> LargestMapOf(const Map& map);

// The map ids of an atlas that was just read are below this, and last when other maps join them.
MapId MapIdBoundOf(const Map& map);

}  // namespace stillmap
