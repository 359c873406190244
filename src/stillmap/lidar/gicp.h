#pragma once

#include "stillmap/lidar/gicp_kernels.h"
#include "stillmap/lidar/options.h"
#include "stillmap/lidar/probes.h"
#include "stillmap/lidar/sweep_path.h"

// Generalised ICP (Segal et al., 2009). A step is a move and then a rotation vector, both in the
// target's axes, and the turn is about the sensor.
namespace stillmap::lidar {

// Of the loss, in standard deviations, once the pairs are right.
inline constexpr float kFinalWidth = 2.5F;

// A fit with this share of another's score is about as good.
inline constexpr double kRivalShare = 0.85;

struct NormalEquations {
  Matrix6d hessian = Matrix6d::Zero();
  Vector6d gradient = Vector6d::Zero();
};

// How well probes lie on a target.
struct Fit {
  int inliers = 0;
  int degenerate_directions = 0;
  // Sums of normal * normal' over the probes on planes and poles: of all, and of those that found
  // partners.
  Eigen::Matrix3d offered = Eigen::Matrix3d::Zero();
  Eigen::Matrix3d explained = Eigen::Matrix3d::Zero();
  Matrix6d information = Matrix6d::Zero();  // Of a step of the whole sweep.

  // What share of the surfaces is explained, in three directions from the worst to the best. A
  // floor that fits cannot hide walls that do not.
  Eigen::Vector3d Shares() const;
  // The geometric mean of those.
  double Score() const;
};

class Gicp {
 public:
  explicit Gicp(const Options& options)
      : threads_(options.threads), finds_degeneracy_(options.Has(Step::kDegenerateDirections)) {}

  // While the guess is far off, a direction may look weak only because its pairs are not found yet.
  void TrustAllDirections() { constrained_part_.setIdentity(); }

  // Gives each probe a partner. They must be in order of time, unless the path has one slice.
  void Pair(std::span<const Probe> probes, const SweepPath& path, SurfelMap& target, Reach reach);

  // For each slice, after it has made its step from where it was paired. Directions that too few
  // pairs constrain are left out, since noise alone would steer along them.
  std::vector<NormalEquations> Linearise(std::span<const Vector6d> steps, float width);

  // As of the last Linearise.
  Fit Assess() const;

 private:
  // What a row needs beside its place in the table.
  struct Surfaces {
    Eigen::Vector3f own_normal = Eigen::Vector3f::Zero();  // Of a plane or a pole.
    // Along which the pair holds the probe. Rough surfaces, such as foliage, have one too.
    Eigen::Vector3f held = Eigen::Vector3f::Zero();
    bool is_shared = false;  // Its partner's surface agrees.
  };
  using Measured = std::vector<std::pair<SurfelMap::CellId, VoxelShape>>;

  void PairOne(std::size_t row, const Probe& probe, const SweepPath& path, const SurfelMap& target,
               Reach reach, Measured& measured);
  void FindDegenerateDirections();

  int threads_;
  bool finds_degeneracy_;
  Eigen::Array<float, Eigen::Dynamic, kPairColumns> table_;
  std::vector<Surfaces> surfaces_;
  std::vector<std::size_t> slice_ends_;
  std::vector<std::pair<Eigen::Matrix3f, Eigen::Vector3f>> slice_poses_;
  Matrix6d constrained_part_ = Matrix6d::Identity();  // Projects the degenerate directions away.
  Matrix6d hessian_ = Matrix6d::Zero();
};

struct ScanAlignment {
  Pose target_from_probes;
  Fit fit;
};

// Moves the probes as one, from a guess that is off by what `reach` covers.
ScanAlignment AlignRigidly(Gicp& gicp, std::span<const Probe> probes, SurfelMap& target,
                           const Pose& guess, Reach reach);

inline Pose AfterStep(const Pose& pose, const Vector6d& step) {
  return {RotationOf(step.tail<3>()) * pose.rotation, pose.translation + step.head<3>()};
}

inline Vector6d StepBetween(const Pose& from, const Pose& to) {
  Vector6d step;
  step << to.translation - from.translation, TurnOf(to.rotation * from.rotation.transpose());
  return step;
}

// How far a step moves a point at the scene's usual range, in voxels.
double ShiftInVoxels(const Vector6d& step, float voxel_metres);

}  // namespace stillmap::lidar
