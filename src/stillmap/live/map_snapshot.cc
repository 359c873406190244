#include "stillmap/live/map_snapshot.h"

#include "stillmap/core/error.h"
#include "stillmap/depth/depth_source.h"
#include "stillmap/io/file.h"
#include "stillmap/lidar/still_cloud.h"
#include "stillmap/map/map_writer.h"
#include "stillmap/slam/landmark_cloud.h"

namespace stillmap {

void MapSnapshot::Save(const std::filesystem::path& path) const {
  if (!may_be_saved) throw InputError("localize_only changes no map, so there is none to save.");
  if (!island) throw InputError("nothing has been mapped yet, so there is no map to save.");
  PrepareOutputFile(path);
  MapWriter(path, rig ? std::optional(rig->camera) : std::nullopt).Write(map);
}

std::vector<ColouredPoint> MapSnapshot::Points() const {
  if (!island) return {};
  return rig ? PointsOf(map, *island) : lidar::MergeSubmaps(map, *island);
}

std::optional<DenseMap> MapSnapshot::Fuse(const Pose& frame_from_world) const {
  if (!island || (rig && rig->kind() == CameraKind::kMono)) return std::nullopt;
  if (!rig) return DenseMapOfSubmaps(map, *island, Points(), frame_from_world);
  return BuildDenseMap(map, *island, GridOf(*rig), 1, frame_from_world);
}

std::optional<IslandId> LargestIslandOf(const Map& map) {
  const std::vector<IslandId> islands = map.Islands();
  if (islands.empty()) return std::nullopt;
  return std::ranges::max(islands, {}, [&](IslandId id) { return map.KeyframesOf(id).size(); });
}

}  // namespace stillmap
