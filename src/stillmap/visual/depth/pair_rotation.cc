#include "stillmap/visual/depth/pair_rotation.h"

#include <Eigen/LU>
#include <array>
#include <utility>

#include <cmath>
#include "stillmap/core/epipolar.h"
#include "stillmap/imaging/pyramid_patch.h"
#include "stillmap/visual/depth/pair_priors.h"

namespace stillmap {
namespace {

constexpr int kCellsPerCorner = 4;
// In pixels of the finest level. Real pairs are off by up to this much about each axis without
// having turned, since their lenses are not quite as calibrated. A yaw hardly moves points off
// their rows, so it must be large.
const Eigen::Array3d kLeastTurnPixels(0.7, 4, 1.4);

// Lenses that differ can pass for so much of one, so the first reading up to this is taken as none.
constexpr double kMaxSeemingYawRadians = 0.013;

struct TurnFit {
  Eigen::Vector3d turn = Eigen::Vector3d::Zero();
  Eigen::Array3d sigmas = Eigen::Array3d::Zero();
  int fitting = 0;
};

TurnFit FitPairTurn(std::span<const BearingPair> pairs, const Pose& right_from_left, double sigma) {
  TurnFit fit;
  for (const double width : {64., 32., 16., 8., 4., 2., 2., 1., 1.}) {
    const Pose pose = Pose{RotationOf(fit.turn)} * right_from_left;
    Eigen::Matrix3d hessian =
        Eigen::Matrix3d::Identity() / (kKnockSigmaRadians * kKnockSigmaRadians);
    Eigen::Vector3d gradient = hessian * fit.turn;
    fit.fitting = 0;
    for (const auto& [a, b] : pairs) {
      const Eigen::Vector3d normal = pose.translation.cross(pose.rotation * a).normalized();
      const Eigen::Vector3d by_turn = normal.cross(b);
      const double radians = normal.dot(b);
      const double weight = 1 / (sigma * sigma + radians * radians / (width * width));
      hessian += weight * by_turn * by_turn.transpose();
      gradient += weight * radians * by_turn;
      if (std::abs(radians) < 2 * sigma) ++fit.fitting;
    }
    const Eigen::Matrix3d covariance = hessian.inverse();
    fit.turn -= covariance * gradient;
    fit.sigmas = covariance.diagonal().cwiseSqrt();
  }
  return fit;
}

// A turn about it makes all disparities grow.
Eigen::Vector3d DisparityAxisOf(const Pose& right_from_left) {
  return right_from_left.translation.cross(Eigen::Vector3d::UnitZ()).normalized();
}

// Parallax soon corrects disparities that are too small, but hardly those that are too large, which
// make the horizon look near. So a doubt is settled towards the small ones.
double SeemingPartOf(double yaw, double disparity_per_yaw) {
  const double limited = std::clamp(yaw, -kMaxSeemingYawRadians, kMaxSeemingYawRadians);
  return limited == yaw || yaw * disparity_per_yaw > 0 ? limited : 0;
}

}  // namespace

bool PairRotationTracker::Check(const Pyramid& left, const Pyramid& right) {
  Match(left, right);
  const double pixel = LevelScale(grid_.finest_level()) / grid_.camera().intrinsics().fx;
  const TurnFit all = FitPairTurn(pairs_, right_.right_from_left, kAcrossSigmaPixels * pixel);
  if (all.fitting < std::max<int>(kMinFittingCorners, std::ssize(pairs_) / 2)) return false;
  const bool is_first = !seeming_yaw_;
  if (!seeming_yaw_) {
    seeming_yaw_ = is_yaw_right_ ? all.turn.y()
                                 : SeemingPartOf(all.turn.y(), DisparityAxisOf(calibrated_).y());
  }
  const Eigen::Array3d turn = all.turn - Eigen::Vector3d(0, *seeming_yaw_, 0);
  Eigen::Array3d sigmas = all.sigmas;
  if (!is_first) sigmas.y() = std::hypot(sigmas.y(), seeming_yaw_sigma_);
  const Eigen::Array<bool, 3, 1> has_turned =
      turn.abs() > (pixel * kLeastTurnPixels).max(kTellingSigmas * sigmas);
  // What is left of a first reading would later add to the noise, and pass for a knock. A poor one
  // gives way to a better.
  if (is_first || (!has_turned.y() && 2 * all.sigmas.y() < seeming_yaw_sigma_)) {
    if (!has_turned.y()) seeming_yaw_ = all.turn.y();
    seeming_yaw_sigma_ = all.sigmas.y();
  }
  if (!has_turned.any()) return false;
  Turn(has_turned.select(turn, 0));
  return true;
}

void PairRotationTracker::AddDisparity(double radians) {
  Turn(radians * DisparityAxisOf(calibrated_));
  is_yaw_right_ = true;
  seeming_yaw_.reset();
}

std::optional<double> PairRotationTracker::InverseDepthAt(const Pyramid& left, const Pyramid& right,
                                                          const Eigen::Vector2d& pixel) const {
  const std::optional<Eigen::Vector2d> found = Find(left, right, pixel);
  if (!found) return std::nullopt;
  const Pose& extrinsics = right_.right_from_left;
  const EpipolarLine line{extrinsics.rotation * grid_.camera().RayOf(pixel).homogeneous(),
                          extrinsics.translation};
  return line.InverseDepthAlong(right_.camera.RayOf(*found).homogeneous());
}

void PairRotationTracker::Turn(const Eigen::Vector3d& turn) {
  turn_ += turn;
  right_.right_from_left = Pose{RotationOf(turn_)} * calibrated_;
}

void PairRotationTracker::Match(const Pyramid& left, const Pyramid& right) {
  constexpr float kMinStrength = 4;
  const int level = grid_.level() - 1;
  FindCorners(strength_.Compute(left[level]), kMinStrength, kPatchSide, corners_);
  taken_.Assign(grid_.width() / kCellsPerCorner + 1, grid_.height() / kCellsPerCorner + 1, 0);
  pairs_.clear();
  for (const Corner& corner : corners_) {
    std::uint8_t& is_taken =
        taken_(corner.x / (2 * kCellsPerCorner), corner.y / (2 * kCellsPerCorner));
    const Eigen::Vector2d pixel = FromLevel(Eigen::Vector2d(corner.x, corner.y), level);
    if (std::exchange(is_taken, 1) != 0 || !grid_.camera().Contains(pixel)) continue;
    if (const std::optional<Eigen::Vector2d> found = Find(left, right, pixel)) {
      pairs_.push_back({grid_.camera().RayOf(pixel).homogeneous().normalized(),
                        right_.camera.RayOf(*found).homogeneous().normalized()});
    }
  }
}

// It starts from a few disparities, on a level where a degree is within a patch's reach.
std::optional<Eigen::Vector2d> PairRotationTracker::Find(const Pyramid& left, const Pyramid& right,
                                                         const Eigen::Vector2d& pixel) const {
  constexpr double kMinCorrelation = 0.9;
  // A patch on an edge stays where it was put, and so agrees with any rotation.
  constexpr double kMinInformation = 4;
  const Pose& extrinsics = right_.right_from_left;
  const Eigen::Vector3d ray = grid_.camera().RayOf(pixel).homogeneous();
  const int finest = grid_.finest_level();
  for (const double cells : {1.5, 4.5, 7.5}) {
    const Eigen::Vector3d point =
        ray * extrinsics.translation.norm() / (cells * grid_.CellRadians());
    const std::optional<Eigen::Vector2d> start = right_.camera.Project(extrinsics * point);
    if (!start) continue;
    const Eigen::Matrix2d shape =
        PixelWarp(grid_.camera(), right_.camera, extrinsics, point, {0, 0});
    const std::optional<PatchMatch> match = AlignThroughPyramid(
        left, pixel, shape.inverse(), right, *start, {grid_.level(), finest, finest});
    if (match && match->correlation > kMinCorrelation && right_.camera.Contains(match->centre) &&
        match->information.determinant() >
            kMinInformation / LevelScale(2 * finest) * match->information.trace()) {
      return match->centre;
    }
  }
  return std::nullopt;
}

}  // namespace stillmap
