#include "stillmap/visual/motion/residual_flow.h"

#include <Eigen/LU>
#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "stillmap/core/epipolar.h"
#include "stillmap/imaging/patch.h"
#include "stillmap/imaging/projection.h"
#include "stillmap/visual/scene_priors.h"

namespace stillmap {
namespace {

constexpr float kSameViewRadians = 0.04F;
constexpr float kMinContrastGreyLevels = 2;
constexpr float kStrongContrastGreyLevels = 8;
// Flow up to the slack is no motion. In pixels of the patch's level.
constexpr double kMinSlackPixels = 0.4;
constexpr double kSlackShareOfOwnFlow = 0.06;
// A patch's information takes its pixels' errors as independent, which they are not.
constexpr double kFlowOverconfidence = 4;

struct Comparison {
  const Grid& grid;
  const View& current;
  const View& earlier;
  Pose earlier_from_current;
  Vector6d shutter_skew;
};

// Colour and depth disagree on where a moving outline is, so this looks a cell beyond the patch.
bool NearOccluder(const Grid& grid, const View& view, const Eigen::Vector2d& pixel, double depth) {
  const double reach = LevelScale(grid.level()) / 2;
  const float gap =
      std::max(kMaxMoverStepMetres, grid.noise().Tolerance(static_cast<float>(depth)));
  for (const double dy : {-reach, reach}) {
    for (const double dx : {-reach, reach}) {
      const float nearest = view.surfaces[grid.CellOf(pixel + Eigen::Vector2d(dx, dy))].nearest;
      // No depth at all reads as 0, and may well be something too near for the sensor.
      if (nearest < depth - gap) return true;
    }
  }
  return false;
}

// The flow, in pixels, that an error of one standard deviation in the point's depth would leave.
Eigen::Vector2d EpipolarDoubt(const Comparison& views, const Eigen::Vector3d& point) {
  return views.grid.camera().intrinsics().fx *
         views.grid.noise().InverseSigma(static_cast<float>(point.z())) *
         Parallax(views.earlier_from_current.translation, point.hnormalized());
}

// `pixel` is the centre of a block, and `point` the surface there.
Evidence MeasureFlow(const Comparison& views, const Eigen::Vector2d& pixel,
                     const Eigen::Vector3d& point) {
  const Camera& camera = views.grid.camera();
  const int level = views.grid.patch_level();
  const Eigen::Vector3d earlier_point = views.earlier_from_current * point;
  const std::optional<Eigen::Vector2d> earlier_pixel = camera.Project(earlier_point);
  if (!earlier_pixel) return {};
  if (NearOccluder(views.grid, views.current, pixel, point.z()) ||
      NearOccluder(views.grid, views.earlier, *earlier_pixel, earlier_point.z())) {
    return {};
  }

  // From another angle a still surface looks different, as gloss wanders and edges shift.
  const auto angle = static_cast<float>(views.earlier_from_current.translation.norm() / point.z());
  const float likeness = 1 - Ramp(angle, kSameViewRadians, 2 * kSameViewRadians);
  if (likeness == 0) return {};

  Patch patch;
  if (!SamplePatch(views.earlier.pyramid[level], ToLevel(*earlier_pixel, level),
                   PixelWarp(camera, views.earlier_from_current, point), patch)) {
    return {};
  }
  const float contrast = std::sqrt(patch.energy / kPatchArea);
  if (contrast < kMinContrastGreyLevels) return {};
  const Eigen::Vector2d start = ToLevel(pixel, level);
  const std::optional<PatchMatch> match = AlignPatch(patch, views.current.pyramid[level], start);
  if (!match) return {};

  // Blur, the rolling shutter and errors of depth all grow with the camera's own flow.
  const double skew_pixels = std::abs(camera.RowPhase(pixel)) * camera.intrinsics().fx *
                             (RayJacobian(point) * views.shutter_skew).norm();
  const double slack =
      kMinSlackPixels +
      (kSlackShareOfOwnFlow * (*earlier_pixel - pixel).norm() + skew_pixels) / LevelScale(level);
  const Eigen::Matrix2d scaled = match->information * (slack * slack / kFlowOverconfidence);
  // 1 in directions where a flow of `slack` would show, and 0 in those where it would not.
  const Eigen::Matrix2d visibility = scaled * (scaled + Eigen::Matrix2d::Identity()).inverse();
  // Doubt about the depth excuses flow along the epipolar line, but none across it.
  const Eigen::Vector2d excuse = EpipolarDoubt(views, point) / (LevelScale(level) * slack);
  const Eigen::Matrix2d narrowing = Narrowing(excuse);
  const Eigen::Vector2d flow = narrowing * (match->centre - start) / slack;
  const float flowing = Ramp(static_cast<float>(std::sqrt(flow.dot(visibility * flow))), 1, 2.5F);
  // Flow beyond the patch's reach shows as strong texture that is not found again.
  const float vanished = Ramp(static_cast<float>(1 - match->correlation), 0.3F, 0.6F) *
                         Ramp(contrast, kMinContrastGreyLevels, kStrongContrastGreyLevels);
  const float moved = std::max(flowing, vanished);
  const float still = (1 - moved) * static_cast<float>((narrowing * visibility).trace() / 2);
  // A still surface may then lie beyond the patch's reach too.
  const float trust = 1 - Ramp(static_cast<float>(excuse.norm()), 2, 4) *
                              Ramp(static_cast<float>(1 - match->correlation), 0.05F, 0.2F);
  return moved + still > 0 ? Evidence{moved / (moved + still), likeness * trust * (moved + still)}
                           : Evidence{};
}

// An outline moves with the nearer surface, so that one is measured and gets the verdict.
void MeasureBlock(const Comparison& views, int left, int top, Image<Evidence>& moving) {
  const Grid& grid = views.grid;
  const int first = top * grid.width() + left;
  const std::array cells = {first, first + 1, first + grid.width(), first + grid.width() + 1};
  float nearest = 0;
  Eigen::Vector2d ray = Eigen::Vector2d::Zero();
  for (const int cell : cells) {
    const float depth = views.current.surfaces[cell].depth;
    if (depth > 0 && (nearest == 0 || depth < nearest)) nearest = depth;
    ray += grid.RayOf(cell) / 4;
  }
  if (nearest == 0) return;
  const Evidence flow =
      MeasureFlow(views, grid.camera().PixelOf(ray), double{nearest} * ray.homogeneous());
  for (const int cell : cells) {
    const float depth = views.current.surfaces[cell].depth;
    if (depth > 0 && depth < nearest + grid.noise().Tolerance(nearest)) moving[cell] = flow;
  }
}

void MarkWhatStandsInEmptySpace(const Comparison& views, Image<Evidence>& moving) {
  const Grid& grid = views.grid;
  ProjectCells(
      grid, views.earlier_from_current,
      [&](int cell) { return views.current.surfaces[cell].depth; },
      [&](int cell, const Eigen::Vector2d& pixel, float depth) {
        if (grid.camera().Contains(pixel) &&
            SeesThrough(views.earlier.surfaces[grid.CellOf(pixel)], depth, grid.noise())) {
          moving[cell] = {1, 1};
        }
      });
}

}  // namespace

[[gnu::flatten]] void MeasureResidualFlow(const Grid& grid, const View& current,
                                          const PastView& earlier, Image<Evidence>& moving) {
  const Comparison views{grid, current, earlier.view, earlier.camera_from_past.Inverse(),
                         earlier.shutter_skew};
  moving.Assign(grid.width(), grid.height(), {});
  for (int top = 0; top + 1 < grid.height(); top += 2) {
    for (int left = 0; left + 1 < grid.width(); left += 2) MeasureBlock(views, left, top, moving);
  }
  MarkWhatStandsInEmptySpace(views, moving);
}

}  // namespace stillmap
