#pragma once

#include <filesystem>
#include <optional>

#include "stillmap/core/rig.h"
#include "stillmap/scene/dense_map.h"

namespace stillmap {

// A session's map at one instant, for any thread to work on.
struct MapSnapshot {
  Map map;
  std::optional<Rig> rig;          // A LiDAR has none.
  std::optional<IslandId> island;  // That of the last pose, or else the largest.
  bool may_be_saved = true;

  // Throws InputError if there is nothing to save.
  void Save(const std::filesystem::path& path) const;

  std::vector<ColouredPoint> Points() const;
  // Nothing for a single camera, or without an island.
  std::optional<DenseMap> Fuse(const Pose& frame_from_world) const;
};

// By its keyframes. The earlier wins a tie.
std::optional<IslandId> LargestIslandOf(const Map& map);

}  // namespace stillmap
