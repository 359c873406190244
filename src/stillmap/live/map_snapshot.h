#pragma once

#include <filesystem>
#include <optional>

#include "stillmap/core/rig.h"
#include "stillmap/dense/dense_map.h"
#include "stillmap/live/map_files.h"

namespace stillmap {

// A session's map at one instant, for any thread to work on.
struct MapSnapshot {
  Map map;
  Rig rig;
  std::optional<MapId> map_id;      // That of the last pose, or else the largest.
  std::shared_ptr<MapFiles> files;  // Null if the session only localises.
  std::string objection;            // To replacing the saved map that the session began with.

  // Returns the file that was written. Throws InputError if there is nothing to save, or if the
  // file is write-protected or another writer's.
  std::filesystem::path Save(const std::filesystem::path& path) const;

  std::vector<ColouredPoint> Points() const;
  // Nothing for a single camera, or without a map.
  std::optional<DenseMap> Fuse(SceneClues clues) const;
};

// Of a map that this rig has mapped. `points` is its cloud. The rig must measure lengths.
DenseMap FuseScene(const Map& map, MapId map_id, const Rig& rig,
                   std::span<const ColouredPoint> points, int threads, SceneClues clues);

}  // namespace stillmap
