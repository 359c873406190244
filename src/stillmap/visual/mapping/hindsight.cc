#include "stillmap/visual/mapping/hindsight.h"

#include <utility>
#include "stillmap/visual/tracking/nearby_keyframes.h"

namespace stillmap {

bool MaskKeyframe(const Grid& grid, const Marks& marks, KeyframeId id, Map& map) {
  for (const LandmarkId seen : map.landmarks.SeenBy(id)) {
    const std::vector<Sighting>& sightings = map.landmarks[seen].sightings;
    const auto own = std::ranges::find(sightings, id, &Sighting::keyframe);
    // One that was known before is merely passed by.
    const Mark least = own == sightings.begin() ? Mark::kBehind : Mark::kCore;
    if (marks[grid.finer().CellOf(own->pixel)] >= least) {
      map.landmarks.record(seen).is_transient = true;
    }
  }

  auto& [images, layer] = map.views.at(id);
  RgbdImage rgbd = images->rgbd;
  bool has_changed = false;
  for (int y = 0; y < rgbd.height(); ++y) {
    for (int x = 0; x < rgbd.width(); ++x) {
      if (marks(x, y) < Mark::kRim) continue;
      has_changed |= std::exchange(rgbd(x, y).motion, UINT8_MAX) != UINT8_MAX;
      if (!layer.Contains(x / 2, y / 2)) continue;
      StillCell& cell = layer(x / 2, y / 2);
      if (std::abs(cell.depth - rgbd(x, y).Depth()) < grid.noise().Tolerance(cell.depth)) {
        cell.confidence = 0;
      }
    }
  }
  if (has_changed) {
    images =
        std::make_shared<const KeyframeImages>(KeyframeImages{images->pyramid, std::move(rgbd)});
  }
  return has_changed;
}

void MaskNeighbours(const Grid& grid, const Marks& marks, const RgbdImage& rgbd,
                    const TiedPose& pose, Map& map) {
  const Pose camera_from_world = pose.WorldFromCamera(map).Inverse();
  const auto is_masked = [&](const Eigen::Vector3d& point) {
    const std::optional<Eigen::Vector2d> pixel = grid.camera().Project(point);
    if (!pixel || !grid.camera().Contains(*pixel)) return false;
    const int cell = grid.finer().CellOf(*pixel);
    if (marks[cell] == Mark::kNone) return false;
    // A corner on an outline may fall on either side of it.
    const auto depth = static_cast<float>(point.z());
    for (int i = 0; i < 9; ++i) {
      const int x = cell % marks.width() + i % 3 - 1;
      const int y = cell / marks.width() + i / 3 - 1;
      if (marks.Contains(x, y) && marks(x, y) == Mark::kCore && rgbd(x, y).millimetres > 0 &&
          std::abs(rgbd(x, y).Depth() - depth) < grid.noise().Tolerance(depth)) {
        return true;
      }
    }
    return false;
  };
  std::vector<KeyframeId> keyframes = map.landmarks.Neighbours(map.graph.HeirOf(pose.keyframe));
  keyframes.resize(std::min<std::size_t>(keyframes.size(), NearbyKeyframes::kMaxCount));
  keyframes.push_back(map.graph.HeirOf(pose.keyframe));
  for (const KeyframeId id : keyframes) {
    for (const LandmarkId seen : map.landmarks.SeenBy(id)) {
      if (is_masked(camera_from_world * map.landmarks[seen].position)) {
        map.landmarks.record(seen).is_transient = true;
      }
    }
    const Pose camera_from_keyframe = camera_from_world * map.graph.PoseOf(id).Inverse();
    StillLayer& layer = map.views.at(id).background;
    for (int cell = 0; cell < layer.size(); ++cell) {
      if (layer[cell].IsKnown() &&
          is_masked(camera_from_keyframe * grid.PointOf(cell, layer[cell].depth))) {
        layer[cell].confidence = 0;
      }
    }
  }
}

}  // namespace stillmap
