#include "stillmap/optim/bundle_adjustment.h"

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <span>
#include <tuple>

#include "stillmap/optim/robust_loss.h"

namespace stillmap {
namespace {

using Sighting = BundleProblem::Sighting;
constexpr int kBlock = Shot::kFreedoms;
using CameraByPoint = Eigen::Matrix<double, kBlock, 3>;

constexpr double kInitialDamping = 1e-6;
// Keeps cameras and points that nothing constrains where they are.
constexpr double kMinCurvature = 1e-3;
constexpr double kConvergedCostShare = 1e-3;
// A point behind its camera costs as much as a gross outlier, so that hiding there does not pay.
constexpr double kBehindCameraSigmas = 1e3;

Eigen::Vector3d SweepOffset(const BundleProblem::Camera& camera, double readout_seconds) {
  return (camera.shot.sweep - readout_seconds * camera.velocity).tail<3>();
}

double PriorCost(const BundleProblem& problem, const Readout& prior) {
  double cost = std::pow((problem.readout.seconds - prior.seconds) / prior.sigma_seconds, 2);
  for (const auto& camera : std::span(problem.cameras).first(problem.free_cameras)) {
    cost += (SweepOffset(camera, problem.readout.seconds) / prior.SweepSigma(camera.velocity))
                .squaredNorm();
  }
  return cost;
}

// The normal equations with the points eliminated (the Schur complement). The unknowns are the
// free cameras' changes, then the readout time. Only the lower triangle is filled.
class ReducedSystem {
 public:
  void Linearise(const BundleProblem& problem, const Readout& prior, double damping) {
    readout_row_ = kBlock * problem.free_cameras;
    hessian_.setZero(readout_row_ + 1, readout_row_ + 1);
    gradient_.setZero(readout_row_ + 1);
    points_.clear();
    couplings_.clear();
    for (std::span<const Sighting> rest = problem.sightings; !rest.empty();) {
      std::size_t count = 1;
      while (count < rest.size() && rest[count].point == rest[0].point) ++count;
      EliminatePoint(LinearisePoint(problem, rest.first(count), damping));
      rest = rest.subspan(count);
    }
    AddPriors(problem, prior);
    hessian_.diagonal() = hessian_.diagonal().array() * (1 + damping) + kMinCurvature;
  }

  // False, with the problem unchanged, if the system is singular. Uses the system up.
  bool ApplyStep(BundleProblem& problem) {
    const Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>> factor(hessian_);
    const Eigen::VectorXd step = factor.solve(-gradient_);
    if (factor.info() != Eigen::Success || !step.allFinite()) return false;
    for (int i = 0; i < problem.free_cameras; ++i) {
      Shot& shot = problem.cameras[i].shot;
      shot = shot.Changed(step.segment<kBlock>(kBlock * i));
    }
    // The factor's last entry is the root of the last unknown's marginal information.
    problem.readout = {problem.readout.seconds + step[readout_row_],
                       1 / factor.matrixLLT()(readout_row_, readout_row_)};
    for (const PointBlock& point : points_) {
      Eigen::Vector3d gradient = point.gradient;
      for (const Coupling& coupling : CouplingsOf(point)) {
        gradient += coupling.block.transpose().lazyProduct(step.segment<kBlock>(coupling.row));
      }
      problem.points[point.index] -= point.inverse_hessian * gradient;
    }
    return true;
  }

 private:
  struct Coupling {
    int row;
    CameraByPoint block;
  };

  struct PointBlock {
    int index;
    std::size_t first_coupling;
    std::size_t coupling_count = 0;
    Eigen::Matrix3d inverse_hessian = Eigen::Matrix3d::Zero();
    Eigen::Vector3d gradient = Eigen::Vector3d::Zero();
  };

  std::span<const Coupling> CouplingsOf(const PointBlock& point) const {
    return std::span(couplings_).subspan(point.first_coupling, point.coupling_count);
  }

  const PointBlock& LinearisePoint(const BundleProblem& problem,
                                   std::span<const Sighting> sightings, double damping) {
    PointBlock point{sightings[0].point, couplings_.size()};
    Eigen::Matrix3d point_hessian = Eigen::Matrix3d::Zero();
    for (const auto& [camera, index, weight, observation] : sightings) {
      const Shot& shot = problem.cameras[camera].shot;
      const auto residual = Residual(observation, shot, problem.points[index]);
      if (!residual) continue;
      const Eigen::Vector3d weights = weight * RobustWeights(*residual);
      ResidualGradients by_camera = GradientsOf(observation, shot, problem.points[index]);
      const Eigen::Matrix3d by_point =
          shot.camera_from_world.rotation.transpose() * by_camera.topRows<3>();
      const Eigen::Matrix3d weighted_point = by_point * weights.asDiagonal();
      point_hessian.noalias() += weighted_point * by_point.transpose();
      point.gradient.noalias() += weighted_point * *residual;
      if (camera >= problem.free_cameras) continue;

      if (problem.cameras[camera].holds_pose) by_camera.topRows<6>().setZero();
      const int row = kBlock * camera;
      const CameraByPoint weighted = by_camera * weights.asDiagonal();
      hessian_.block<kBlock, kBlock>(row, row) += weighted.lazyProduct(by_camera.transpose());
      gradient_.segment<kBlock>(row) += weighted.lazyProduct(*residual);
      couplings_.push_back({row, weighted.lazyProduct(by_point.transpose())});
      ++point.coupling_count;
    }
    point_hessian.diagonal() = point_hessian.diagonal().array() * (1 + damping) + kMinCurvature;
    point.inverse_hessian = point_hessian.inverse();
    return points_.emplace_back(point);
  }

  void EliminatePoint(const PointBlock& point) {
    for (const Coupling& a : CouplingsOf(point)) {
      const CameraByPoint gain = a.block.lazyProduct(point.inverse_hessian);
      gradient_.segment<kBlock>(a.row) -= gain.lazyProduct(point.gradient);
      for (const Coupling& b : CouplingsOf(point)) {
        if (b.row > a.row) continue;
        hessian_.block<kBlock, kBlock>(a.row, b.row) -= gain.lazyProduct(b.block.transpose());
      }
    }
  }

  void AddPriors(const BundleProblem& problem, const Readout& prior) {
    const double prior_information = 1 / (prior.sigma_seconds * prior.sigma_seconds);
    hessian_(readout_row_, readout_row_) += prior_information;
    gradient_[readout_row_] += prior_information * (problem.readout.seconds - prior.seconds);
    for (int i = 0; i < problem.free_cameras; ++i) {
      const BundleProblem::Camera& camera = problem.cameras[i];
      const double information = 1 / std::pow(prior.SweepSigma(camera.velocity), 2);
      const Eigen::Vector3d rate = camera.velocity.tail<3>();
      const Eigen::Vector3d offset = SweepOffset(camera, problem.readout.seconds);
      const int row = kBlock * i + 6;
      hessian_.diagonal().segment<3>(row).array() += information;
      hessian_.block<1, 3>(readout_row_, row) -= information * rate.transpose();
      hessian_(readout_row_, readout_row_) += information * rate.squaredNorm();
      gradient_.segment<3>(row) += information * offset;
      gradient_[readout_row_] -= information * rate.dot(offset);
    }
  }

  int readout_row_ = 0;
  Eigen::MatrixXd hessian_;
  Eigen::VectorXd gradient_;
  std::vector<PointBlock> points_;
  std::vector<Coupling> couplings_;
};

}  // namespace

double SightingCost(const BundleProblem& problem) {
  double cost = 0;
  for (const auto& [camera, point, weight, observation] : problem.sightings) {
    const auto residual =
        Residual(observation, problem.cameras[camera].shot, problem.points[point]);
    cost += weight * RobustCost(residual.value_or(Eigen::Vector3d::Constant(kBehindCameraSigmas)));
  }
  return cost;
}

void AdjustBundle(BundleProblem& problem, int max_steps) {
  const Readout prior = problem.readout;
  const auto total_cost = [&] { return SightingCost(problem) + PriorCost(problem, prior); };
  ReducedSystem system;
  double damping = kInitialDamping;
  double cost = total_cost();
  for (int i = 0; i < max_steps; ++i) {
    auto before = std::tuple(problem.cameras, problem.points, problem.readout);
    system.Linearise(problem, prior, damping);
    const double new_cost = system.ApplyStep(problem) ? total_cost() : cost;
    if (new_cost < cost) {
      if (cost - new_cost < kConvergedCostShare * cost) return;
      cost = new_cost;
      damping /= 3;
    } else {
      std::tie(problem.cameras, problem.points, problem.readout) = std::move(before);
      damping *= 100;
    }
  }
}

}  // namespace stillmap
