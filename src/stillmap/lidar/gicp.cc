#include "stillmap/lidar/gicp.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

#include "stillmap/core/definite.h"
#include "stillmap/core/parallel.h"
#include "stillmap/lidar/scene_scale.h"

namespace stillmap::lidar {
namespace {

constexpr std::size_t kPairsPerJob = 256;
// A thread costs about as much to start as a job takes.
constexpr std::size_t kJobsPerThread = 4;
constexpr float kInlierWeight = 0.25F;
constexpr float kAgreeingSquaredSine = 0.2F;
// A pair speaks for a direction if its normal has at least this part in it.
constexpr float kMinLeverage = 0.4F;
constexpr double kMinSpeakerShare = 0.005;  // Of the probes.
// Errors are shared among neighbours, so thousands of pairs tell no more than so many lone ones.
constexpr double kIndependentPairs = 50;

// The projection onto those directions of a 3x3 matrix that enough pairs speak for.
template <typename CountSpeakers>
Eigen::Matrix3d StrongPartOf(const Eigen::Matrix3f& scatter, std::size_t probes,
                             const CountSpeakers& count_speakers) {
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver;
  solver.computeDirect(scatter.cast<double>());
  Eigen::Matrix3d projection = Eigen::Matrix3d::Identity();
  for (const auto& direction : solver.eigenvectors().colwise()) {
    if (count_speakers(direction.template cast<float>()) >
        std::lrint(kMinSpeakerShare * static_cast<double>(probes))) {
      break;
    }
    projection -= direction * direction.transpose();
  }
  return projection;
}

}  // namespace

Eigen::Vector3d Fit::Shares() const {
  // A direction in which nothing is offered counts as half explained.
  constexpr double kSlack = 10;
  const Eigen::Matrix3d whitening =
      Eigen::Matrix3d((offered + kSlack * Eigen::Matrix3d::Identity()).llt().matrixL()).inverse();
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver;
  solver.computeDirect(
      whitening * (explained + kSlack / 2 * Eigen::Matrix3d::Identity()) * whitening.transpose(),
      Eigen::EigenvaluesOnly);
  return solver.eigenvalues();
}

double Fit::Score() const { return std::cbrt(Shares().prod()); }

void Gicp::PairOne(std::size_t row, const Probe& probe, const SweepPath& path,
                   const SurfelMap& target, Reach reach, Measured& measured) {
  const auto& [rotation, pivot] = slice_poses_[path.SliceAt(probe.seconds)];
  const Eigen::Vector3f point = path.Place(probe.point, probe.seconds);
  VoxelShape own = probe.shape;
  own.axis = rotation * own.axis;
  Eigen::Vector3f& normal = surfaces_[row].own_normal;
  if (own.kind == VoxelShape::Kind::kPlane) normal = own.axis;
  if (own.kind == VoxelShape::Kind::kPole) normal = own.axis.cross(point - pivot).normalized();

  const std::optional<SurfelMap::CellId> partner = target.Nearest(point, reach);
  if (!partner) return;
  const VoxelShape* const known = target.KnownShapeOf(*partner);
  const VoxelShape& other =
      known != nullptr ? *known
                       : measured.emplace_back(*partner, target.MeasureShape(*partner)).second;
  if (other.kind == VoxelShape::Kind::kNone) return;
  const Eigen::Matrix3f covariance = other.Covariance();
  surfaces_[row].is_shared =
      !normal.isZero(0) && other.kind != VoxelShape::Kind::kRough &&
      normal.dot(covariance * normal) < kAgreeingSquaredSine * std::max(other.along, other.across);
  if (surfaces_[row].is_shared) {
    surfaces_[row].held = normal;
  } else if (own.kind == VoxelShape::Kind::kRough && other.kind == own.kind &&
             std::abs(own.axis.dot(other.axis)) > kAlikeCosine) {
    surfaces_[row].held = own.axis;
  }
  // In single precision, the inverse of so flat a matrix need not be positive.
  const Eigen::Matrix3f information =
      (own.Covariance() + covariance).cast<double>().inverse().cast<float>();
  auto columns = table_.row(static_cast<Eigen::Index>(row));
  columns.segment<3>(kResidualColumn) = point - target.MeanOf(*partner);
  columns.segment<3>(kArmColumn) = point - pivot;
  columns.segment<6>(kInformationColumn) << information(0, 0), information(0, 1), information(0, 2),
      information(1, 1), information(1, 2), information(2, 2);
}

void Gicp::Pair(std::span<const Probe> probes, const SweepPath& path, SurfelMap& target,
                Reach reach) {
  target.Settle();
  table_.setZero(std::ssize(probes) + kPairPadding, kPairColumns);
  surfaces_.assign(probes.size(), {});
  slice_poses_.clear();
  slice_ends_.clear();
  for (int slice = 0; slice < path.slices(); ++slice) {
    const Pose middle = path.MiddleOf(slice);
    slice_poses_.emplace_back(middle.rotation.cast<float>(), middle.translation.cast<float>());
    const auto end = std::ranges::partition_point(
        probes, [&](const Probe& probe) { return path.SliceAt(probe.seconds) <= slice; });
    slice_ends_.push_back(end - probes.begin());
  }
  std::vector<Measured> measured((probes.size() + kPairsPerJob - 1) / kPairsPerJob);
  const int threads = std::clamp(static_cast<int>(measured.size() / kJobsPerThread), 1, threads_);
  ForEachInParallel(measured.size(), threads, [&] {
    return [&](std::size_t job) {
      const std::size_t end = std::min((job + 1) * kPairsPerJob, probes.size());
      for (std::size_t row = job * kPairsPerJob; row < end; ++row) {
        PairOne(row, probes[row], path, target, reach, measured[job]);
      }
    };
  });
  for (const Measured& of_job : measured) {
    for (const auto& [cell, shape] : of_job) target.Remember(cell, shape);
  }
  if (finds_degeneracy_) FindDegenerateDirections();
}

void Gicp::FindDegenerateDirections() {
  struct Lever {
    Eigen::Vector3f arm;
    Eigen::Vector3f normal;
  };
  std::vector<Lever> levers;
  Eigen::Matrix3f forces = Eigen::Matrix3f::Zero();
  Eigen::Matrix3f torques = Eigen::Matrix3f::Zero();
  for (Eigen::Index row = 0; row < std::ssize(surfaces_); ++row) {
    if (surfaces_[row].held.isZero(0)) continue;
    const auto& [arm, normal] =
        levers.emplace_back(table_.row(row).segment<3>(kArmColumn), surfaces_[row].held);
    forces += normal * normal.transpose();
    torques += arm.cross(normal) * arm.cross(normal).transpose();
  }
  constrained_part_.topLeftCorner<3, 3>() =
      StrongPartOf(forces, surfaces_.size(), [&](const Eigen::Vector3f& direction) {
        return std::ranges::count_if(levers, [&](const Lever& lever) {
          return std::abs(lever.normal.dot(direction)) > kMinLeverage;
        });
      });
  constrained_part_.bottomRightCorner<3, 3>() =
      StrongPartOf(torques, surfaces_.size(), [&](const Eigen::Vector3f& axis) {
        return std::ranges::count_if(levers, [&](const Lever& lever) {
          const Eigen::Vector3f direction = axis.cross(lever.arm);
          return std::abs(lever.normal.dot(direction)) > kMinLeverage * direction.norm();
        });
      });
}

std::vector<NormalEquations> Gicp::Linearise(std::span<const Vector6d> steps, float width) {
  std::vector<NormalEquations> slices(steps.size());
  hessian_.setZero();
  std::size_t begin = 0;
  for (std::size_t slice = 0; slice < steps.size(); begin = slice_ends_[slice++]) {
    std::array<float, 6> step{};
    Eigen::Vector<float, 6>::Map(step.data()) = steps[slice].cast<float>();
    const PairSums sums =
        SumPairs(table_.data() + begin, table_.rows(), slice_ends_[slice] - begin, step, width);
    auto& [hessian, gradient] = slices[slice];
    int next = 0;
    for (int row = 0; row < 6; ++row) {
      for (int column = row; column < 6; ++column) {
        hessian(row, column) = hessian(column, row) = sums[next++];
      }
    }
    for (double& value : gradient) value = sums[next++];
    if (!constrained_part_.isIdentity()) {
      hessian = constrained_part_ * hessian * constrained_part_;
      gradient = constrained_part_ * gradient;
    }
    hessian_ += hessian;
  }
  return slices;
}

Fit Gicp::Assess() const {
  Fit fit{.degenerate_directions = static_cast<int>(std::lround(6 - constrained_part_.trace()))};
  Eigen::Matrix3f offered = Eigen::Matrix3f::Zero();
  Eigen::Matrix3f explained = Eigen::Matrix3f::Zero();
  for (Eigen::Index row = 0; row < std::ssize(surfaces_); ++row) {
    const auto& [own_normal, held, is_shared] = surfaces_[row];
    const bool is_inlier = table_(row, kWeightColumn) > kInlierWeight;
    fit.inliers += is_inlier ? 1 : 0;
    offered += own_normal * own_normal.transpose();
    if (is_inlier && is_shared) explained += own_normal * own_normal.transpose();
  }
  fit.offered = offered.cast<double>();
  fit.explained = explained.cast<double>();
  fit.information = hessian_ * kIndependentPairs / std::max<double>(fit.inliers, kIndependentPairs);
  return fit;
}

double ShiftInVoxels(const Vector6d& step, float voxel_metres) {
  return step.head<3>().norm() / voxel_metres + kVoxelsInMedianRange * step.tail<3>().norm();
}

ScanAlignment AlignRigidly(Gicp& gicp, std::span<const Probe> probes, SurfelMap& target,
                           const Pose& guess, Reach reach) {
  struct Level {
    Reach reach;
    float width;
    int max_rounds;
    double settled_voxels;
    std::size_t probes;
  };
  constexpr std::array kLevels = {Level{Reach::kBlocks, 20, 8, 0.5, 500},
                                  Level{Reach::kWide, 8, 4, 0.2, kProbesOfGuess},
                                  Level{Reach::kNear, kFinalWidth, 4, 0.03, SIZE_MAX}};
  constexpr int kStepsPerRound = 3;
  constexpr double kDamping = 1;
  Pose pose = guess;
  for (const Level& level : kLevels) {
    if (level.reach > reach) continue;
    const std::vector<Probe> few = FewOf(probes, level.probes);
    for (int round = 0; round < level.max_rounds; ++round) {
      gicp.Pair(few, SweepPath(pose), target, level.reach);
      Vector6d step = Vector6d::Zero();
      for (int i = 0; i < kStepsPerRound; ++i) {
        const auto [hessian, gradient] = gicp.Linearise({&step, 1}, level.width)[0];
        step -= SolveDefinite(hessian + kDamping * Matrix6d::Identity(), gradient);
      }
      pose = AfterStep(pose, step);
      if (ShiftInVoxels(step, target.voxel_metres()) < level.settled_voxels) break;
    }
  }
  return {pose, gicp.Assess()};
}

}  // namespace stillmap::lidar
