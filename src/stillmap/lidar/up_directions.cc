#include "stillmap/lidar/up_directions.h"

#include "stillmap/map/map_edits.h"

namespace stillmap::lidar {

std::optional<Eigen::Vector3d> UpDirections::In(const Map& map, MapId map_id) const {
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (const auto& [id, up] : ups_) {
    if (map.graph.keyframe(id).map_id == map_id) {
      sum += map.graph.PoseOf(id).rotation.transpose() * up;
    }
  }
  return sum.isZero() ? std::nullopt : std::optional<Eigen::Vector3d>(sum.normalized());
}

void UpDirections::StandUpright(Map& map, MapId first) const {
  for (const MapId map_id : map.graph.MapIds()) {
    const std::optional<Eigen::Vector3d> up = In(map, map_id);
    if (!up || map_id < first) continue;
    MoveMap(map, map_id, {{RotationBetween(Eigen::Vector3d::UnitZ(), *up)}});
  }
}

}  // namespace stillmap::lidar
