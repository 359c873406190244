#include "stillmap/optim/two_view.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "stillmap/core/definite.h"

namespace stillmap {
namespace {

using BearingPairs = std::span<const BearingPair>;

constexpr int kStartDirections = 16;
// The loss's width on each step, in standard deviations.
constexpr std::array kLossWidths = {8., 8., 4., 4., 2., 2., 1., 1., 1., 1.};
constexpr double kRivalCosine = 0.99;
// A rival must cost this much more for each pair.
constexpr double kMinLead = 0.15;
// Depths can absorb more of the images' flaws if the move points into the view, as a plane's false
// motion does. So such a move must also lead by this share of its cost.
constexpr double kMinForwardLeadShare = 0.35;
// Twice this across the view, where the false moves do not point.
constexpr double kMaxDirectionSigma = 0.025;
constexpr double kSidewaysCosine = 0.3;
// Keeps the plane defined at the epipole.
constexpr double kEpipoleSquare = 1e-4;

struct TwoViewFit {
  Pose b_from_a;
  double cost = 0;
  double direction_sigma = 0;
};

// A point that would lie behind the cameras counts by how far it is past the horizon.
double CostOf(BearingPairs pairs, const Pose& b_from_a, double sigma) {
  double cost = 0;
  for (const BearingPair& pair : pairs) {
    const Eigen::Vector3d far = b_from_a.rotation * pair.a;
    const Eigen::Vector3d nearer = far.cross(b_from_a.translation.cross(far)).normalized();
    const double behind = std::min(nearer.dot(pair.b), 0.0);
    const double across = EpipolarMisfitOf(pair, b_from_a).radians;
    cost += std::log1p((across * across + behind * behind) / (sigma * sigma));
  }
  return cost;
}

TwoViewFit DescendFrom(BearingPairs pairs, Pose pose, double sigma) {
  Matrix6d hessian;
  for (const double width : kLossWidths) {
    hessian = Matrix6d::Identity();
    Vector6d gradient = Vector6d::Zero();
    for (const BearingPair& pair : pairs) {
      const auto [radians, by_step] = EpipolarMisfitOf(pair, pose);
      const double weight = 1 / (sigma * sigma + radians * radians / (width * width));
      hessian.noalias() += weight * by_step * by_step.transpose();
      gradient += weight * radians * by_step;
    }
    // The move's length is not to change.
    hessian.topLeftCorner<3, 3>() +=
        hessian.trace() * pose.translation * pose.translation.transpose();
    const Vector6d step = SolveDefinite(hessian, -gradient);
    pose = {RotationOf(step.tail<3>()) * pose.rotation,
            (pose.translation + step.head<3>()).normalized()};
  }
  const Matrix6d covariance = InvertDefinite(hessian);
  const double forward = CostOf(pairs, pose, sigma);
  const double backward = CostOf(pairs, pose.Scaled(-1), sigma);
  return {pose.Scaled(forward <= backward ? 1 : -1), std::min(forward, backward),
          std::sqrt(covariance.diagonal().head<3>().sum())};
}

// Places the points by two views, and fits a third to them.
double CostOfThirdView(BearingPairs pairs, std::span<const Eigen::Vector3d> third,
                       const Pose& b_from_a, double sigma) {
  Pose pose = PoseBetween({}, b_from_a, 0.5);
  double cost = 0;
  for (const double width : kLossWidths) {
    Matrix6d hessian = Matrix6d::Identity();
    Vector6d gradient = Vector6d::Zero();
    cost = 0;
    for (std::size_t i = 0; i < third.size(); ++i) {
      const auto& [a, b] = pairs[i];
      const Eigen::Vector3d across = b.cross(b_from_a.translation);
      const double inverse_range =
          -across.dot(b.cross(b_from_a.rotation * a)) / (across.squaredNorm() + kEpipoleSquare);
      const Eigen::Vector3d far = pose.rotation * a;
      const Eigen::Vector3d misfit = third[i].cross(far + inverse_range * pose.translation);
      Eigen::Matrix<double, 3, 6> by_step;
      by_step << inverse_range * CrossMatrix(third[i]), -CrossMatrix(third[i]) * CrossMatrix(far);
      const double weight = 1 / (sigma * sigma + misfit.squaredNorm() / (width * width));
      hessian += weight * by_step.transpose().lazyProduct(by_step);
      gradient += weight * by_step.transpose() * misfit;
      cost += std::log1p(misfit.squaredNorm() / (sigma * sigma));
    }
    const Vector6d step = SolveDefinite(hessian, -gradient);
    pose = {RotationOf(step.tail<3>()) * pose.rotation, pose.translation + step.head<3>()};
  }
  return cost;
}

}  // namespace

EpipolarMisfit EpipolarMisfitOf(const BearingPair& pair, const Pose& b_from_a) {
  const Eigen::Vector3d far = b_from_a.rotation * pair.a;
  const Eigen::Vector3d normal = b_from_a.translation.cross(far);
  const double length = std::sqrt(normal.squaredNorm() + kEpipoleSquare);
  EpipolarMisfit misfit{normal.dot(pair.b) / length, {}};
  const Eigen::Vector3d by_normal = (pair.b - normal * misfit.radians / length) / length;
  misfit.gradient << far.cross(by_normal), far.cross(by_normal.cross(b_from_a.translation));
  return misfit;
}

Eigen::Matrix3d FitTurn(BearingPairs pairs, Eigen::Matrix3d b_from_a, double sigma_radians) {
  for (const double width : {32., 16., 8., 4., 4.}) {
    Eigen::Matrix3d hessian = 1e-9 * Eigen::Matrix3d::Identity();
    Eigen::Vector3d pull = Eigen::Vector3d::Zero();
    for (const BearingPair& pair : pairs) {
      const Eigen::Vector3d far = b_from_a * pair.a;
      const double weight =
          1 / (1 + (pair.b - far).squaredNorm() / std::pow(width * sigma_radians, 2));
      hessian += weight * (Eigen::Matrix3d::Identity() - far * far.transpose());
      pull += weight * far.cross(pair.b);
    }
    b_from_a = RotationOf(hessian.inverse() * pull) * b_from_a;
  }
  return b_from_a;
}

std::optional<Pose> FitTwoViews(BearingPairs pairs, const Eigen::Matrix3d& turn,
                                double sigma_radians, std::span<const Eigen::Vector3d> between) {
  // Evenly over half a sphere, since a move and its reverse have the same planes.
  std::array<TwoViewFit, kStartDirections> fits;
  for (int i = 0; i < kStartDirections; ++i) {
    const double z = (i + 0.5) / kStartDirections;
    const double around = i * std::numbers::pi * (3 - std::sqrt(5.0));
    const double out = std::sqrt(1 - z * z);
    fits[i] = DescendFrom(pairs, {turn, {out * std::cos(around), out * std::sin(around), z}},
                          sigma_radians);
    fits[i].cost += CostOfThirdView(pairs, between, fits[i].b_from_a, sigma_radians);
  }
  const TwoViewFit& best = *std::ranges::min_element(fits, {}, &TwoViewFit::cost);
  const auto is_rival = [&](const TwoViewFit& fit) {
    const Eigen::Vector3d& move = fit.b_from_a.translation;
    const bool is_more_sideways = std::abs(move.z()) < std::abs(best.b_from_a.translation.z());
    const double lead = std::max(kMinLead * static_cast<double>(pairs.size()),
                                 is_more_sideways ? kMinForwardLeadShare * best.cost : 0);
    return move.dot(best.b_from_a.translation) < kRivalCosine && fit.cost < best.cost + lead;
  };
  const bool is_sideways = std::abs(best.b_from_a.translation.z()) < kSidewaysCosine;
  if (!(best.direction_sigma < (is_sideways ? 2 : 1) * kMaxDirectionSigma) ||
      std::ranges::any_of(fits, is_rival)) {
    return std::nullopt;
  }
  return best.b_from_a;
}

}  // namespace stillmap
