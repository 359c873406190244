#include "stillmap/dense/scan.h"

namespace stillmap {

Scan::Scan(const Grid& grid, const Keyframe& keyframe, const KeyframeView& view,
           const Pose& frame_from_world)
    : grid_(grid.finer()),
      visit_(keyframe.visit),
      shot_{keyframe.shot.camera_from_world * frame_from_world.Inverse(), keyframe.shot.sweep},
      world_from_camera_(shot_.camera_from_world.Inverse()),
      rgbd_(WithHindsight(grid, view.images->rgbd, view.background)),
      millimetres_(rgbd_.width(), rgbd_.height()),
      nearest_(rgbd_.width(), rgbd_.height()),
      small_camera_(grid_.camera().intrinsics().Scaled(1 / LevelScale(grid_.level())),
                    rgbd_.width(), rgbd_.height()),
      half_view_(0, 0) {
  for (int cell = 0; cell < rgbd_.size(); ++cell) {
    millimetres_[cell] = rgbd_[cell].millimetres;
    nearest_[cell] =
        std::lrint(1000 * NearestAround(rgbd_, cell % rgbd_.width(), cell / rgbd_.width()));
    farthest_ = std::clamp(rgbd_[cell].Depth(), farthest_, kMaxRangeMetres);
    half_view_ = half_view_.max(grid_.RayOf(cell).array().abs().cast<float>());
  }
}

Eigen::Vector3f Scan::PointOf(int cell, float depth) const {
  const double row_phase = grid_.camera().RowPhase(grid_.PixelOf(0, cell / grid_.width()));
  return (world_from_camera_ * shot_.AtRow(grid_.PointOf(cell, depth), -row_phase)).cast<float>();
}

bool Scan::MayShow(const Eigen::Vector3f& centre, float radius) const {
  const Eigen::Vector3f point = (shot_.camera_from_world * centre.cast<double>()).cast<float>();
  return point.z() > -radius && point.z() < farthest_ + radius &&
         (point.head<2>().array().abs() - half_view_ * point.z() < radius * (1 + half_view_)).all();
}

std::optional<Eigen::Vector3d> Scan::InCamera(const Eigen::Vector3f& point_in_world) const {
  const Camera& camera = grid_.camera();
  const Eigen::Vector3d point = shot_.camera_from_world * point_in_world.cast<double>();
  if (point.z() < kMinDepthMetres || point.z() > kMaxRangeMetres) return std::nullopt;
  // The row need not be exact, so the lens's distortion is left out of it.
  const double row = camera.intrinsics().fy * point.y() / point.z() + camera.intrinsics().cy;
  return shot_.AtRow(point, camera.RowPhase({0, row}));
}

Sight Scan::LookAtVoxel(const Eigen::Vector3f& centre, float side, float range_metres) const {
  const std::optional<Eigen::Vector3d> point = InCamera(centre);
  if (!point) return Sight::kOutOfView;
  const Sight sight =
      stillmap::LookAtVoxel(small_camera_, millimetres_, *point, Eigen::Array3d::Constant(side));
  return sight == Sight::kNothing && point->z() > range_metres ? Sight::kOutOfView : sight;
}

std::optional<Scan::Spot> Scan::Look(const Eigen::Vector3f& point_in_world) const {
  const Camera& camera = grid_.camera();
  const std::optional<Eigen::Vector3d> point = InCamera(point_in_world);
  if (!point) return std::nullopt;
  const std::optional<Eigen::Vector2d> pixel = camera.Project(*point);
  if (!pixel || !camera.Contains(*pixel)) return std::nullopt;
  const Eigen::Array2i whole = (pixel->array() + 0.5).cast<int>();
  const int x = whole.x() >> grid_.level();
  const int y = whole.y() >> grid_.level();
  if (x < 1 || y < 1 || x + 1 >= grid_.width() || y + 1 >= grid_.height()) return std::nullopt;
  return Spot{point->cast<float>(), x, y};
}

bool Scan::IsSmoothAt(const Spot& sight) const {
  const int own = rgbd_(sight.x, sight.y).millimetres;
  for (const auto& [dx, dy] : {std::pair(1, 0), std::pair(0, 1)}) {
    const int bend = rgbd_(sight.x - dx, sight.y - dy).millimetres +
                     rgbd_(sight.x + dx, sight.y + dy).millimetres - 2 * own;
    if (std::abs(bend) > own / 100) return false;
  }
  return true;
}

std::vector<Scan> ScansOf(const Map& map, MapId map_id, const Grid& grid,
                          const Pose& frame_from_world) {
  std::vector<Scan> scans;
  for (const KeyframeId id : map.graph.KeyframesOf(map_id)) {
    scans.emplace_back(grid, map.graph.keyframe(id), map.views.at(id), frame_from_world);
  }
  return scans;
}

}  // namespace stillmap
