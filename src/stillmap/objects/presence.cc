#include "stillmap/objects/presence.h"

namespace stillmap {
namespace {

constexpr float kMinShareInView = 0.6F;
constexpr float kMinShareJudged = 0.25F;

struct Tally {
  float in_view = 0;
  float hidden = 0;
  float seen_through = 0;
  float confirmed = 0;
};

Tally TallyPoints(const SurfacePatch& surface, const Grid& grid, const RgbdImage& rgbd) {
  // Its own near side hides its far side.
  const Eigen::AlignedBox3f bounds = surface.Bounds();
  Tally tally;
  for (const Eigen::Vector3f& point : surface.points) {
    const std::optional<Eigen::Vector2d> pixel = grid.camera().Project(point.cast<double>());
    if (!pixel || !grid.camera().Contains(*pixel)) continue;
    ++tally.in_view;
    const int cell = grid.CellOf(*pixel);
    const float depth = rgbd[cell].Depth();
    const float tolerance = grid.noise().Tolerance(point.z()) + 2 * surface.range_sigma;
    if (rgbd[cell].motion > 127 || (depth > 0 && depth < bounds.min().z() - tolerance)) {
      ++tally.hidden;
    } else if (NearestAround(rgbd, cell % grid.width(), cell / grid.width()) >
               point.z() + tolerance) {
      ++tally.seen_through;
    } else if (std::abs(depth - point.z()) < tolerance) {
      ++tally.confirmed;
    }
  }
  return tally;
}

}  // namespace

Presence JudgePresence(const SurfacePatch& surface, const Grid& grid, const RgbdImage& rgbd) {
  const auto [in_view, hidden, seen_through, confirmed] = TallyPoints(surface, grid, rgbd);
  const auto count = static_cast<float>(surface.points.size());
  if (in_view - hidden < kMinShareInView * count) return Presence::kUnseen;
  if (seen_through + confirmed < kMinShareJudged * count) return Presence::kUnclear;
  // Its foot is always confirmed, by the floor or the table.
  if (seen_through > 1.5F * confirmed) return Presence::kGone;
  const Eigen::AlignedBox3f bounds = surface.Bounds();
  const bool stands_out =
      bounds.sizes().minCoeff() > 2 * grid.noise().Tolerance(bounds.center().z());
  return stands_out ? Presence::kThere : Presence::kUnclear;
}

}  // namespace stillmap
