#include "stillmap/visual/depth/stereo_depth.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "stillmap/core/epipolar.h"
#include "stillmap/core/error.h"
#include "stillmap/imaging/patch.h"
#include "stillmap/imaging/pyramid_patch.h"
#include "stillmap/visual/depth/pair_priors.h"
#include "stillmap/visual/scene_priors.h"

namespace stillmap {
namespace {

// A calibration is held to this until much speaks against it, since a lens's own flaws can pass
// for a warp. The rows cannot set it: they show other flaws than the disparities have.
constexpr double kWarpShareOfNoise = 0.2;
constexpr int kMaxSideChecks = 30;

// In pixels of the level that is matched.
constexpr double kMinDisparitySigmaPixels = 0.15;
constexpr double kMaxDisparitySigmaPixels = 1;
constexpr double kMaxAcrossPixels = 2;

}  // namespace

DepthNoise StereoDepth::NoiseOf(const Camera& left, const RightCamera& right) {
  const double radians =
      kMinDisparitySigmaPixels * LevelScale(Grid(left).patch_level()) / left.intrinsics().fx;
  return {static_cast<float>(radians / right.right_from_left.translation.norm())};
}

StereoDepth::StereoDepth(const RightCamera& right, const Grid& grid)
    : DepthSource(grid),
      rotation_(grid, right),
      rectifier_(grid, right, grid.patch_level(), DisparityMatcher::kMargin),
      nodes_(grid.finer().width(), grid.finer().height()),
      side_checks_left_(kMaxSideChecks),
      inverse_depths_(nodes_.width(), nodes_.height()),
      rgbd_(nodes_.width(), nodes_.height()) {
  const Grid& fine = grid.finer();
  for (int cell = 0; cell < fine.size(); ++cell) {
    if (!grid.camera().Contains(fine.PixelOf(cell % fine.width(), cell / fine.width()))) continue;
    const Eigen::Array2i node =
        ((rectifier_.PlaceOf(fine.RayOf(cell)).array() + 0.5) / 2).cast<int>();
    nodes_[cell] = {node.x(), node.y(), rectifier_.TriangleOf(fine.RayOf(cell))};
  }
  if (right.camera.width() != grid.camera().width() ||
      right.camera.height() != grid.camera().height()) {
    side_checks_left_ = 0;
  }
}

// The rows tell all other flaws of a pair, but hardly a yaw.
std::optional<CalibrationWarp::Terms> StereoDepth::WarpSigmas() const {
  CalibrationWarp::Terms sigmas;
  sigmas.fill(kWarpShareOfNoise * grid().noise().per_metre);
  sigmas[0] = kKnockSigmaRadians / right_.right_from_left.translation.norm();
  return sigmas;
}

// The warp corrects only the landmarks. A yaw that would show in the dense depths turns the camera.
void StereoDepth::SetWarp(const CalibrationWarp& warp) {
  const double inverse_depth = warp.coefficients[0] - absorbed_warp_;
  if (std::abs(inverse_depth) > 3 * grid().noise().per_metre) Absorb(inverse_depth);
  CalibrationWarp rest = warp;
  rest.coefficients[0] -= absorbed_warp_;
  DepthSource::SetWarp(rest);
}

void StereoDepth::Absorb(double inverse_depth) {
  absorbed_warp_ += inverse_depth;
  rotation_.AddDisparity(inverse_depth * right_.right_from_left.translation.norm());
  rotation_check_due_ = Time::min();
  Rectify();
}

void StereoDepth::Assume(const Viewpoint& viewpoint) {
  if (viewpoint.map != nullptr) forward_speed_ = viewpoint.velocity.z();
}

std::optional<double> StereoDepth::FindPairYaw(View& view) {
  if (!parallax_check_.IsDue(view.time, forward_speed_)) return std::nullopt;
  SampleSurfaces(view);
  const std::optional<double> yaw = parallax_check_.Add(view, [&](const Eigen::Vector2d& pixel) {
    std::optional<double> reading = rotation_.InverseDepthAt(*left_pyramid_, right_pyramid_, pixel);
    if (reading) *reading += warp().At(grid().camera().RayOf(pixel)).z();
    return reading;
  });
  if (!yaw) return std::nullopt;
  Absorb(*yaw);
  matched_share_ = MatchDensely(*left_pyramid_, right_pyramid_);
  return absorbed_warp_ + warp().coefficients[0];
}

void StereoDepth::Rectify() {
  rectifier_ = Rectifier(grid(), right_, grid().patch_level(), DisparityMatcher::kMargin);
}

void StereoDepth::Begin(const Frame& frame, const Pyramid& pyramid) {
  frame_ = &frame;
  left_pyramid_ = &pyramid;
  BuildPyramid(frame.right, grid().level() + 1, right_pyramid_);
  FollowRotation(frame.time);
}

// A knock shows at once, as the rows no longer match. A slow change can wait for the next check.
void StereoDepth::FollowRotation(Time time) {
  constexpr Time kCheckInterval = std::chrono::seconds(1);
  constexpr double kSuddenLossShare = 0.8;
  const bool is_due = time >= rotation_check_due_;
  const double usual_share = matched_share_;
  if (!is_due) matched_share_ = MatchDensely(*left_pyramid_, right_pyramid_);
  if (!is_due && matched_share_ >= kSuddenLossShare * usual_share) return;
  rotation_check_due_ = time + kCheckInterval;
  if (rotation_.Check(*left_pyramid_, right_pyramid_)) Rectify();
  if (side_checks_left_ > 0) CheckSides();
  matched_share_ = MatchDensely(*left_pyramid_, right_pyramid_);
}

void StereoDepth::CheckSides() {
  constexpr double kMinTellingShare = 0.1;
  constexpr double kTellingRatio = 2;
  const double swapped = MatchDensely(right_pyramid_, *left_pyramid_);
  const double as_given = MatchDensely(*left_pyramid_, right_pyramid_);
  if (std::max(swapped, as_given) < kMinTellingShare) return;
  if (swapped > kTellingRatio * as_given) {
    throw InputError(
        fmt::format("the left and right images seem to be swapped: {:.0f}% of the view matches as "
                    "they are given, and {:.0f}% the other way round. "
                    "Swap them, or correct the calibration.",
                    100 * as_given, 100 * swapped));
  }
  side_checks_left_ = as_given > kTellingRatio * swapped ? 0 : side_checks_left_ - 1;
}

double StereoDepth::MatchDensely(const Pyramid& left, const Pyramid& right) {
  rectifier_.RectifyLeft(left, rectified_left_);
  rectifier_.RectifyRight(right, rectified_right_);
  const Image<float>& disparities = matcher_.Match(rectified_left_, rectified_right_);
  int matched = 0;
  for (int i = 0; i < nodes_.size(); ++i) {
    const auto& [x, y, triangle] = nodes_[i];
    inverse_depths_[i] = 0;
    rgbd_[i].millimetres = 0;
    if (x < 0) continue;
    const float disparity = disparities(x, y);
    if (disparity < -1 || !rectifier_.RightShows(2 * x - static_cast<int>(disparity), 2 * y)) {
      continue;
    }
    inverse_depths_[i] =
        std::max(rectifier_.InverseDepthOf(triangle, disparity), 1 / kFarthestSurfaceMetres);
    rgbd_[i].SetDepth(1 / inverse_depths_[i]);
    ++matched;
  }
  return static_cast<double>(matched) / nodes_.size();
}

// The mean of the nearest surface's readings, if it has two.
float StereoDepth::InverseDepthOfCell(int x, int y) const {
  const Eigen::Array4f readings(inverse_depths_(2 * x, 2 * y), inverse_depths_(2 * x + 1, 2 * y),
                                inverse_depths_(2 * x, 2 * y + 1),
                                inverse_depths_(2 * x + 1, 2 * y + 1));
  const float least = std::max(0.9F * readings.maxCoeff() - 6 * grid().noise().per_metre, 0.0F);
  const auto count = (readings > least).count();
  return count >= 2 ? (readings > least).select(readings, 0).sum() / static_cast<float>(count) : 0;
}

Image<float> StereoDepth::RoughDepths() const {
  Image<float> depths(grid().width(), grid().height());
  for (int cell = 0; cell < depths.size(); ++cell) {
    const float inverse_depth = InverseDepthOfCell(cell % depths.width(), cell / depths.width());
    depths[cell] = inverse_depth > 0 ? 1 / inverse_depth : 0;
  }
  return depths;
}

[[gnu::flatten]] void StereoDepth::SampleSurfaces(View& view) {
  view.surfaces.Resize(grid().width(), grid().height());
  for (int y = 0; y < grid().height(); ++y) {
    for (int x = 0; x < grid().width(); ++x) {
      const float inverse_depth = InverseDepthOfCell(x, y);
      view.surfaces(x, y).depth = inverse_depth > 0 ? 1 / inverse_depth : 0;
    }
  }
  CompleteSurfaces(grid(), frame_->colour, view.surfaces);
}

RgbdImage StereoDepth::SampleRgbd() const {
  RgbdImage rgbd = SampleColours(grid(), frame_->colour);
  for (int i = 0; i < rgbd.size(); ++i) rgbd[i].millimetres = rgbd_[i].millimetres;
  return rgbd;
}

// An outline moves with the nearer of the two surfaces that meet there.
std::optional<double> StereoDepth::NearestAround(const Eigen::Vector2d& pixel) const {
  const double reach = LevelScale(grid().finer().level()) / 2;
  float nearest = 0;
  for (const double dy : {-reach, reach}) {
    for (const double dx : {-reach, reach}) {
      nearest = std::max(nearest,
                         inverse_depths_[grid().finer().CellOf(pixel + Eigen::Vector2d(dx, dy))]);
    }
  }
  return nearest > 0 ? std::optional(1.0 / nearest) : std::nullopt;
}

std::optional<InverseDepth> StereoDepth::Measure(const Eigen::Vector2d& pixel,
                                                 const Eigen::Vector2d& ray,
                                                 std::optional<double> expected_depth) const {
  const std::optional<double> depth = expected_depth ? expected_depth : NearestAround(pixel);
  if (!depth) return std::nullopt;
  const Pose& extrinsics = right_.right_from_left;
  const Eigen::Vector3d point = *depth * ray.homogeneous();
  const std::optional<Eigen::Vector2d> start = right_.camera.Project(extrinsics * point);
  if (!start) return std::nullopt;
  const Eigen::Matrix2d shape =
      PixelWarp(grid().camera(), right_.camera, extrinsics, point, SlopeAt(grid(), rgbd_, pixel));
  const int finest = grid().finest_level();
  const std::optional<PatchMatch> match = AlignThroughPyramid(
      *left_pyramid_, pixel, shape.inverse(), right_pyramid_, *start, {finest + 1, finest, finest});
  if (!match) return std::nullopt;

  const EpipolarLine line{extrinsics.rotation * ray.homogeneous(), extrinsics.translation};
  const Eigen::Vector2d slope =
      right_.camera.PixelJacobian(line.At(1 / *depth).hnormalized()) * line.Slope(1 / *depth);
  const Eigen::Vector2d along = slope.normalized();
  const Eigen::Vector2d across(-along.y(), along.x());
  const double pixel_size = LevelScale(finest);
  const Eigen::Vector2d offset = match->centre - *start;
  if (std::abs(across.dot(offset)) > kMaxAcrossPixels * pixel_size) return std::nullopt;
  // On a slanted edge, it is the epipolar line that says where along it the match lies.
  const Eigen::Matrix2d on_line =
      across * across.transpose() / std::pow(kAcrossSigmaPixels * pixel_size, 2);
  const Eigen::Matrix2d seen = match->information / kPatchOverconfidence;
  const Eigen::Matrix2d covariance =
      (seen + on_line + 1e-6 * Eigen::Matrix2d::Identity()).inverse();
  const double sigma =
      std::hypot(std::sqrt(along.dot(covariance * along)), kMinDisparitySigmaPixels * pixel_size);
  if (!(sigma < kMaxDisparitySigmaPixels * pixel_size)) return std::nullopt;
  const double value =
      1 / *depth + warp().At(ray).z() + along.dot(covariance * seen * offset) / slope.norm();
  if (value < -3 * sigma / slope.norm()) return std::nullopt;
  return InverseDepth{std::max(value, 1 / kHorizonMetres), sigma / slope.norm()};
}

}  // namespace stillmap
