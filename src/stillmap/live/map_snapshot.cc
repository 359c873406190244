#include "stillmap/live/map_snapshot.h"

#include "stillmap/core/error.h"
#include "stillmap/io/file.h"
#include "stillmap/lidar/still_cloud.h"
#include "stillmap/visual/depth/depth_source.h"
#include "stillmap/visual/mapping/landmark_cloud.h"

namespace stillmap {

std::filesystem::path MapSnapshot::Save(const std::filesystem::path& path) const {
  if (!files) throw InputError("localize_only changes no map, so there is none to save.");
  if (!map_id) throw InputError("nothing has been mapped yet, so there is no map to save.");
  PrepareOutputFile(path);
  return files->Save(path, rig.MainLens(), map, objection);
}

std::vector<ColouredPoint> MapSnapshot::Points() const {
  if (!map_id) return {};
  return rig.has_camera() ? PointsOf(map, *map_id) : lidar::MergeSubmaps(map, *map_id);
}

std::optional<DenseMap> MapSnapshot::Fuse(SceneClues clues) const {
  if (!map_id || !rig.MeasuresLengths()) return std::nullopt;
  return FuseScene(map, *map_id, rig, rig.has_camera() ? std::vector<ColouredPoint>() : Points(), 1,
                   std::move(clues));
}

DenseMap FuseScene(const Map& map, MapId map_id, const Rig& rig,
                   std::span<const ColouredPoint> points, int threads, SceneClues clues) {
  if (!rig.has_camera()) {
    return DenseMapOfSubmaps(map, map_id, {points.begin(), points.end()}, clues);
  }
  clues.has_depth_camera = rig.main_camera().kind() == CameraKind::kRgbd;
  return BuildDenseMap(map, map_id, GridOf(rig.main_camera()), threads, clues);
}

}  // namespace stillmap
