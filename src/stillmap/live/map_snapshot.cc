#include "stillmap/live/map_snapshot.h"

#include "stillmap/core/error.h"
#include "stillmap/depth/depth_source.h"
#include "stillmap/io/file.h"
#include "stillmap/lidar/still_cloud.h"
#include "stillmap/slam/landmark_cloud.h"

namespace stillmap {

std::filesystem::path MapSnapshot::Save(const std::filesystem::path& path) const {
  if (!files) throw InputError("localize_only changes no map, so there is none to save.");
  if (!island) throw InputError("nothing has been mapped yet, so there is no map to save.");
  PrepareOutputFile(path);
  return files->Save(path, rig ? std::optional(rig->camera) : std::nullopt, map, objection);
}

std::vector<ColouredPoint> MapSnapshot::Points() const {
  if (!island) return {};
  return rig ? PointsOf(map, *island) : lidar::MergeSubmaps(map, *island);
}

std::optional<DenseMap> MapSnapshot::Fuse(SceneClues clues) const {
  if (!island || (rig && rig->kind() == CameraKind::kMono)) return std::nullopt;
  if (!rig) return DenseMapOfSubmaps(map, *island, Points(), clues);
  clues.has_depth_camera = rig->kind() == CameraKind::kRgbd;
  return BuildDenseMap(map, *island, GridOf(*rig), 1, clues);
}

}  // namespace stillmap
