#include "stillmap/eval/alignment.h"

#include <Eigen/SVD>

namespace stillmap {
namespace {

// Singular values are variances: this is a path a thousand times longer than it is wide.
constexpr double kDegenerateRatio = 1e-6;
constexpr double kMotionlessVariance = 1e-18;

}  // namespace

std::vector<PosePair> Associate(const Trajectory& reference, const Trajectory& estimate,
                                Time max_difference) {
  const bool estimate_leads = estimate.poses.size() <= reference.poses.size();
  const Trajectory& sparse = estimate_leads ? estimate : reference;
  const Trajectory& dense = estimate_leads ? reference : estimate;
  const std::vector<Time> dense_times = dense.Times();

  std::vector<PosePair> pairs;
  for (const auto& [time, pose] : sparse.poses) {
    const auto& [other_time, other] = dense.poses[NearestTime(dense_times, time)];
    if (std::chrono::abs(other_time - time) > max_difference) continue;
    pairs.push_back(estimate_leads ? PosePair{time, other, pose} : PosePair{time, pose, other});
  }
  return pairs;
}

// Eigen::umeyama neither reports a degenerate fit nor survives a motionless estimate.
Alignment Align(std::span<const PosePair> pairs, AlignmentKind kind) {
  if (kind == AlignmentKind::kNone) return {};
  const auto count = static_cast<double>(pairs.size());
  Eigen::Vector3d reference_mean = Eigen::Vector3d::Zero();
  Eigen::Vector3d estimate_mean = Eigen::Vector3d::Zero();
  for (const PosePair& pair : pairs) {
    reference_mean += pair.reference.translation / count;
    estimate_mean += pair.estimate.translation / count;
  }
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();
  double estimate_variance = 0;
  for (const PosePair& pair : pairs) {
    const Eigen::Vector3d estimate = pair.estimate.translation - estimate_mean;
    covariance += (pair.reference.translation - reference_mean) * estimate.transpose() / count;
    estimate_variance += estimate.squaredNorm() / count;
  }

  const Eigen::JacobiSVD<Eigen::Matrix3d> svd(covariance,
                                              Eigen::ComputeFullU | Eigen::ComputeFullV);
  const Eigen::Vector3d& spread = svd.singularValues();
  const bool mirrored = svd.matrixU().determinant() * svd.matrixV().determinant() < 0;
  const Eigen::Vector3d signs(1, 1, mirrored ? -1 : 1);
  const Eigen::Matrix3d rotation = svd.matrixU() * signs.asDiagonal() * svd.matrixV().transpose();
  const bool scalable = kind == AlignmentKind::kSim3 && estimate_variance > kMotionlessVariance;
  const double scale = scalable ? spread.dot(signs) / estimate_variance : 1;
  return {{rotation, reference_mean - scale * rotation * estimate_mean},
          scale,
          spread[1] <= kDegenerateRatio * spread[0] + kMotionlessVariance};
}

std::vector<double> DistancesTravelled(std::span<const PosePair> pairs, Pose PosePair::* side) {
  std::vector<double> distances = {0};
  for (std::size_t i = 1; i < pairs.size(); ++i) {
    const Eigen::Vector3d step = (pairs[i].*side).translation - (pairs[i - 1].*side).translation;
    distances.push_back(distances.back() + step.norm());
  }
  return distances;
}

}  // namespace stillmap
