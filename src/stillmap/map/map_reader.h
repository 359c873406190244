#pragma once

#include <filesystem>

#include "stillmap/core/camera.h"
#include "stillmap/map/map.h"

namespace stillmap {

struct StoredMap {
  int format_version = 0;
  Camera camera;
  Map map;
};

// Never changes the file. Throws InputError if it is foreign, newer, cut short or damaged.
StoredMap ReadMap(const std::filesystem::path& path);

// Throws InputError unless the stored images could have come from this camera.
void RequireSameCamera(const std::filesystem::path& path, const Camera& stored,
                       const Camera& camera);

}  // namespace stillmap
