#include "stillmap/visual/tracking/stale_images.h"

namespace stillmap {
namespace {

constexpr float kMaxSpreadOfBlank = 8;  // Grey levels.
// Someone who passes before one camera of a pair changes less of its image.
constexpr double kMaxSameShareInMotion = 0.5;
constexpr double kMaxDisplacedShare = 0.05;

// Of a view's surfaces, those that a move of the camera would put at another depth. Along a flat
// wall there are none, and depth rightly stays the same.
double DisplacedShare(const Grid& grid, const View& view, const Pose& new_from_old) {
  int compared = 0;
  int displaced = 0;
  for (int cell = 0; cell < grid.size(); ++cell) {
    if (view.surfaces[cell].depth == 0) continue;
    const Eigen::Vector3d point = new_from_old * grid.PointOf(cell, view.surfaces[cell].depth);
    const std::optional<Eigen::Vector2d> pixel = grid.camera().Project(point);
    if (!pixel || !grid.camera().Contains(*pixel)) continue;
    const float depth = view.surfaces[grid.CellOf(*pixel)].depth;
    if (depth == 0) continue;
    ++compared;
    displaced += std::abs(point.z() - depth) > grid.noise().Tolerance(depth) ? 1 : 0;
  }
  return static_cast<double>(displaced) / std::max(compared, 1);
}

}  // namespace

std::string_view StaleImages::Check(const Frame& frame, const FreezeWatch::Velocity& velocity,
                                    const Map& map, const std::optional<TiedPose>& last,
                                    const View* view) {
  const auto green = [](const Rgb& pixel) { return pixel[1]; };
  const std::optional<double> colour = colour_.SameShare(frame.colour.pixels(), green);
  const std::optional<double> right = right_.SameShare(frame.right.pixels(), green);
  const std::optional<double> depth = depth_.SameShare(frame.depth.pixels(), std::identity());
  const bool is_pair = kind_ == CameraKind::kStereo;
  if (colour_.Spread() <= kMaxSpreadOfBlank) {
    watch_.NoteBlank();
  } else if (watch_.IsFrozen(colour, velocity, map)) {
    return FreezeWatch::kCause;
  } else if (is_pair && colour == 1 && right.value_or(1) < kMaxSameShareInMotion) {
    return "the left camera repeats its last image";
  }
  if (is_pair && right == 1 && right_.Spread() > kMaxSpreadOfBlank &&
      colour.value_or(1) < kMaxSameShareInMotion) {
    return "the right camera repeats its last image";
  }
  const bool is_stale = kind_ == CameraKind::kRgbd && IsDepthStale(depth, map, last, view);
  return is_stale ? "the depth camera repeats its last image" : "";
}

bool StaleImages::IsDepthStale(std::optional<double> same_share, const Map& map,
                               const std::optional<TiedPose>& last, const View* view) {
  if (same_share != 1) {
    depth_taken_at_.reset();
    is_depth_stale_ = false;
  } else if (!is_depth_stale_ && last && view != nullptr) {
    if (!depth_taken_at_) depth_taken_at_ = last;
    const Pose now_from_then =
        last->WorldFromCamera(map).Inverse() * depth_taken_at_->WorldFromCamera(map);
    is_depth_stale_ = DisplacedShare(grid_, *view, now_from_then) > kMaxDisplacedShare;
  }
  return is_depth_stale_;
}

}  // namespace stillmap
