#pragma once

#include <filesystem>

#include "stillmap/core/camera.h"
#include "stillmap/map/map.h"

namespace stillmap {

struct StoredMap {
  std::optional<Camera> camera;  // A LiDAR's map has none.
  Map map;
};

// Never changes the file. Throws InputError if it is foreign, newer, cut short or damaged.
StoredMap ReadMap(const std::filesystem::path& path);

// Without reading the rest. Nothing if that cannot be told.
std::optional<bool> IsMapOfCamera(const std::filesystem::path& path);

// Throws InputError if there is nothing to localise in.
void RequireKeyframes(const std::filesystem::path& path, const Map& map);

// Throws InputError unless the stored images could have come from this camera. No camera stands for
// a LiDAR.
void RequireSameSensor(const std::filesystem::path& path, const std::optional<Camera>& stored,
                       const std::optional<Camera>& camera);

}  // namespace stillmap
