#include "stillmap/places/verifying/resection.h"

#include <random>

#include "stillmap/optim/pose_solver.h"

namespace stillmap::places {
namespace {

constexpr int kTriples = 300;
// A triple lies within so many, and so mostly in one view, where it is right or wrong as a whole.
constexpr std::size_t kWindow = 40;
constexpr double kBearingSigma = 0.008;
constexpr double kBearingTolerance = 0.025;
constexpr std::size_t kFewestBearings = 8;

// Congruent triangles, whose corners are the columns, lie alike in these frames.
Pose FrameOfTriangle(const Eigen::Matrix3d& corners) {
  Eigen::Matrix3d axes;
  axes.col(0) = (corners.col(1) - corners.col(0)).normalized();
  axes.col(2) = axes.col(0).cross(corners.col(2) - corners.col(0)).normalized();
  axes.col(1) = axes.col(2).cross(axes.col(0));
  return {axes, corners.col(0)};
}

// Three points allow up to four poses. Newton's method, from the stored ranges, finds the one that
// is most like the graph's view, and only that one would show the same keypoints.
std::optional<Pose> PoseFromTriple(const std::array<Bearing, 3>& triple) {
  constexpr int kSteps = 8;
  constexpr double kSettledMetres = 0.005;
  Eigen::Matrix3d directions;
  Eigen::Matrix3d points;
  Eigen::Vector3d ranges;
  for (int i = 0; i < 3; ++i) {
    directions.col(i) = triple[i].ray.homogeneous().normalized();
    points.col(i) = triple[i].point;
    ranges[i] = triple[i].stored_range;
  }
  for (int step = 0; step < kSteps; ++step) {
    Eigen::Matrix3d jacobian = Eigen::Matrix3d::Zero();
    Eigen::Vector3d errors;
    for (int i = 0; i < 3; ++i) {
      const int j = (i + 1) % 3;
      const Eigen::Vector3d side = ranges[i] * directions.col(i) - ranges[j] * directions.col(j);
      errors[i] = side.squaredNorm() - (points.col(i) - points.col(j)).squaredNorm();
      jacobian(i, i) = 2 * side.dot(directions.col(i));
      jacobian(i, j) = -2 * side.dot(directions.col(j));
    }
    const Eigen::Vector3d change = jacobian.inverse() * errors;
    ranges -= change;
    if (!(ranges.array() > kMinDepthMetres).all()) return std::nullopt;
    if (change.norm() > kSettledMetres) continue;
    const Eigen::Matrix3d seen = directions * ranges.asDiagonal();
    return FrameOfTriangle(seen) * FrameOfTriangle(points).Inverse();
  }
  return std::nullopt;
}

Resection WithInliers(const Pose& camera_from_world, std::span<const Bearing> bearings) {
  Resection resection{camera_from_world, {}};
  for (int i = 0; i < std::ssize(bearings); ++i) {
    const Eigen::Vector3d point = camera_from_world * bearings[i].point;
    if ((point.head<2>() - point.z() * bearings[i].ray).norm() < kBearingTolerance * point.z()) {
      resection.inliers.push_back(i);
    }
  }
  return resection;
}

Resection Refined(const Resection& rough, std::span<const Bearing> bearings) {
  std::vector<Correspondence> inliers;
  for (const int i : rough.inliers) {
    const auto& [ray, point, range] = bearings[i];
    inliers.push_back(
        {point, {{ray.x(), ray.y(), 0}, Eigen::Matrix2d::Identity() / kBearingSigma}});
  }
  const Shot start{rough.camera_from_world};
  return WithInliers(RefineShot(inliers, {start}, start).camera_from_world, bearings);
}

}  // namespace

std::optional<Resection> Resect(std::span<const Bearing> bearings) {
  if (bearings.size() < kFewestBearings) return std::nullopt;
  std::minstd_rand random;
  Resection best;
  std::size_t most_unrefined = kFewestBearings / 2;
  for (int i = 0; i < kTriples; ++i) {
    const std::size_t first = random() % bearings.size();
    const auto next = [&] { return bearings[(first + 1 + random() % kWindow) % bearings.size()]; };
    const std::optional<Pose> pose = PoseFromTriple({bearings[first], next(), next()});
    if (!pose) continue;
    Resection tried = WithInliers(*pose, bearings);
    if (tried.inliers.size() <= most_unrefined) continue;
    most_unrefined = tried.inliers.size();
    tried = Refined(Refined(tried, bearings), bearings);
    if (tried.inliers.size() > best.inliers.size()) best = std::move(tried);
  }
  if (best.inliers.size() < kFewestBearings) return std::nullopt;
  return best;
}

}  // namespace stillmap::places
