#include "stillmap/optim/bundle_adjustment.h"

#include <Eigen/LU>
#include <span>
#include <tuple>

#include "stillmap/optim/descent.h"
#include "stillmap/optim/robust_loss.h"

namespace stillmap {
namespace {

using Sighting = BundleProblem::Sighting;
constexpr int kBlock = Shot::kFreedoms;
constexpr int kWarpRow = kBlock - CalibrationWarp::kTerms;
using CameraByPoint = Eigen::Matrix<double, kBlock, 3>;

// Keeps points that nothing constrains where they are, in proportion to their distance.
constexpr double kMinCurvature = 1e-2;
// A point behind its camera costs as much as a gross outlier, so that hiding there does not pay.
constexpr double kBehindCameraSigmas = 1e3;

Eigen::Vector3d SweepOffset(const BundleProblem::Camera& camera, double readout_seconds) {
  return (camera.shot.sweep - readout_seconds * camera.velocity).tail<3>();
}

CalibrationWarp::Terms WhitenedWarp(const BundleProblem& problem) {
  return (problem.warp.coefficients + problem.warp_change.coefficients)
      .cwiseQuotient(problem.warp_sigmas);
}

// A column for each entry of Residual. The warp is taken where the point should be seen: on the
// observed rays, it would gain by shrinking their noise.
CalibrationWarp::Effects WarpGradients(const BundleProblem& problem, const Sighting& sighting) {
  const Observation& seen = sighting.observation;
  const Eigen::Vector3d point =
      problem.cameras[sighting.camera].shot.camera_from_world * problem.points[sighting.point];
  CalibrationWarp::Effects effects = -problem.warp.EffectsAt(point.hnormalized());
  effects.leftCols<2>() *= seen.ray_whitening.transpose();
  effects.col(2) *= seen.depth_whitening;
  return effects;
}

double PriorCost(const BundleProblem& problem, const Readout& prior) {
  double cost = std::pow((problem.readout.seconds - prior.seconds) / prior.sigma_seconds, 2);
  cost += WhitenedWarp(problem).squaredNorm();
  for (const auto& camera : std::span(problem.cameras).first(problem.free_cameras)) {
    cost += (SweepOffset(camera, problem.readout.seconds) / prior.SweepSigma(camera.velocity))
                .squaredNorm();
  }
  return cost;
}

// A link that is far off has been overtaken by sightings, so it has Cauchy's loss too.
constexpr double kLinkLossSquare = 25;

double SquaredSigmas(const BundleProblem& problem, const Link& link) {
  const Vector6d residual = link.Residual(problem.cameras[link.a].shot.camera_from_world,
                                          problem.cameras[link.b].shot.camera_from_world);
  return residual.dot(link.information * residual);
}

double LinkCost(const BundleProblem& problem) {
  double cost = 0;
  for (const Link& link : problem.links) {
    cost += kLinkLossSquare * std::log1p(SquaredSigmas(problem, link) / kLinkLossSquare);
  }
  return cost;
}

bool IsFree(const BundleProblem& problem, int camera) {
  return camera < problem.free_cameras && !problem.cameras[camera].holds_pose;
}

InertialTerms::PoseOf PosesOf(const BundleProblem& problem) {
  return [&](int camera) { return problem.cameras[camera].shot.camera_from_world; };
}

// Parallax is linear in inverse depth. So a point whose distance is in doubt takes its step there,
// which cannot carry it through the camera or past the horizon.
Eigen::Vector3d MovedPoint(const Eigen::Vector3d& point, const Eigen::Vector3d& step,
                           const Eigen::Vector3d& eye, const Eigen::Matrix3d& covariance) {
  constexpr double kDoubtfulShare = 0.05;
  const double range = (point - eye).norm();
  const Eigen::Vector3d direction = (point - eye) / range;
  if (!(direction.dot(covariance * direction) > std::pow(kDoubtfulShare * range, 2))) {
    return point + step;
  }
  const double outward = direction.dot(step);
  const double inverse_range = std::max((1 - outward / range) / range, 1 / kHorizonMetres);
  return eye + (direction + (step - outward * direction) / range) / inverse_range;
}

// The normal equations with the points eliminated (the Schur complement). The unknowns are the
// free cameras' changes, then a block with the readout time, the turn of gravity and the depth
// warp, then the inertial states.
class ReducedSystem {
 public:
  void Linearise(const BundleProblem& problem, const Readout& prior, double damping) {
    system_.Reset(problem.free_cameras + 1 + static_cast<int>(problem.inertial.states.size()));
    points_.clear();
    couplings_.clear();
    for (std::span<const Sighting> rest = problem.sightings; !rest.empty();) {
      std::size_t count = 1;
      while (count < rest.size() && rest[count].point == rest[0].point) ++count;
      EliminatePoint(LinearisePoint(problem, rest.first(count), damping));
      rest = rest.subspan(count);
    }
    AddLinks(problem);
    AddPriors(problem, prior);
    problem.inertial.Linearise(
        PosesOf(problem), [&](int camera) { return IsFree(problem, camera); }, problem.free_cameras,
        system_);
  }

  // False, with the problem unchanged, if the system is singular. Uses the system up.
  bool ApplyStep(BundleProblem& problem, double damping) {
    const int readout_row = kBlock * problem.free_cameras;
    const std::optional<SparseSolution> solution = system_.Solve(damping, readout_row);
    if (!solution) return false;
    const Eigen::VectorXd& step = solution->step;
    for (int i = 0; i < problem.free_cameras; ++i) {
      Shot& shot = problem.cameras[i].shot;
      shot = shot.Changed(step.segment<kBlock>(kBlock * i));
    }
    problem.readout = {problem.readout.seconds + step[readout_row],
                       std::sqrt(solution->second[readout_row])};
    problem.warp_change.coefficients +=
        step.segment<CalibrationWarp::kTerms>(readout_row + kWarpRow);
    problem.inertial.ApplyStep(step.tail(step.size() - readout_row));
    for (const PointBlock& point : points_) {
      Eigen::Vector3d gradient = point.gradient;
      for (const Coupling& coupling : CouplingsOf(point)) {
        gradient +=
            coupling.block.transpose().lazyProduct(step.segment<kBlock>(kBlock * coupling.camera));
      }
      Eigen::Vector3d& position = problem.points[point.index];
      position =
          MovedPoint(position, -point.inverse_hessian * gradient, point.eye, point.inverse_hessian);
    }
    return true;
  }

 private:
  struct Coupling {
    int camera;
    CameraByPoint block;
  };

  struct PointBlock {
    int index;
    std::size_t first_coupling;
    Eigen::Vector3d eye;  // Of its first sighting.
    std::size_t coupling_count = 0;
    Eigen::Matrix3d inverse_hessian = Eigen::Matrix3d::Zero();
    Eigen::Vector3d gradient = Eigen::Vector3d::Zero();
  };

  std::span<const Coupling> CouplingsOf(const PointBlock& point) const {
    return std::span(couplings_).subspan(point.first_coupling, point.coupling_count);
  }

  const PointBlock& LinearisePoint(const BundleProblem& problem,
                                   std::span<const Sighting> sightings, double damping) {
    PointBlock point{
        sightings[0].point, couplings_.size(),
        problem.cameras[sightings[0].camera].shot.camera_from_world.Inverse().translation};
    Eigen::Matrix3d point_hessian = Eigen::Matrix3d::Zero();
    const int shared = problem.free_cameras;
    CameraByPoint by_warp_and_point = CameraByPoint::Zero();
    for (const Sighting& sighting : sightings) {
      const auto& [camera, index, weight, observation] = sighting;
      const Shot& shot = problem.cameras[camera].shot;
      const auto residual = problem.ResidualOf(sighting);
      if (!residual) continue;
      const Eigen::Vector3d weights = weight * RobustWeights(*residual);
      ResidualGradients by_camera = GradientsOf(observation, shot, problem.points[index]);
      const Eigen::Matrix3d by_point =
          shot.camera_from_world.rotation.transpose() * by_camera.topRows<3>();
      const Eigen::Matrix3d weighted_point = by_point * weights.asDiagonal();
      point_hessian.noalias() += weighted_point * by_point.transpose();
      point.gradient.noalias() += weighted_point * *residual;
      if (problem.cameras[camera].holds_pose) by_camera.topRows<6>().setZero();
      if (problem.IsWarped(sighting)) {
        const CalibrationWarp::Effects by_warp = WarpGradients(problem, sighting);
        const CalibrationWarp::Effects weighted = by_warp * weights.asDiagonal();
        constexpr int kTerms = CalibrationWarp::kTerms;
        system_.hessian(shared, shared).bottomRightCorner<kTerms, kTerms>() +=
            weighted.lazyProduct(by_warp.transpose());
        system_.gradient(shared).tail<kTerms>() += weighted.lazyProduct(*residual);
        by_warp_and_point.bottomRows<kTerms>() += weighted.lazyProduct(by_point.transpose());
        if (camera < shared) {
          system_.hessian(shared, camera).bottomRows<kTerms>() +=
              weighted.lazyProduct(by_camera.transpose());
        }
      }
      if (camera >= problem.free_cameras) continue;
      const CameraByPoint weighted = by_camera * weights.asDiagonal();
      system_.hessian(camera, camera) += weighted.lazyProduct(by_camera.transpose());
      system_.gradient(camera) += weighted.lazyProduct(*residual);
      couplings_.push_back({camera, weighted.lazyProduct(by_point.transpose())});
      ++point.coupling_count;
    }
    if (!by_warp_and_point.isZero(0)) {
      couplings_.push_back({shared, by_warp_and_point});
      ++point.coupling_count;
    }
    point_hessian.diagonal() =
        point_hessian.diagonal().array() * (1 + damping) +
        kMinCurvature / (1 + (problem.points[point.index] - point.eye).squaredNorm());
    point.inverse_hessian = point_hessian.inverse();
    return points_.emplace_back(point);
  }

  void EliminatePoint(const PointBlock& point) {
    for (const Coupling& a : CouplingsOf(point)) {
      const CameraByPoint gain = a.block.lazyProduct(point.inverse_hessian);
      system_.gradient(a.camera) -= gain.lazyProduct(point.gradient);
      for (const Coupling& b : CouplingsOf(point)) {
        if (b.camera > a.camera) continue;
        system_.hessian(a.camera, b.camera) -= gain.lazyProduct(b.block.transpose());
      }
    }
  }

  void AddLinks(const BundleProblem& problem) {
    for (const Link& link : problem.links) {
      AddLink(link, problem.cameras[link.a].shot.camera_from_world,
              problem.cameras[link.b].shot.camera_from_world, IsFree(problem, link.a),
              IsFree(problem, link.b), 1 / (1 + SquaredSigmas(problem, link) / kLinkLossSquare),
              system_);
    }
  }

  void AddPriors(const BundleProblem& problem, const Readout& prior) {
    const int last = problem.free_cameras;
    double& readout_curvature = system_.hessian(last, last)(0, 0);
    double& readout_gradient = system_.gradient(last)[0];
    readout_curvature = 1 / (prior.sigma_seconds * prior.sigma_seconds);
    readout_gradient = readout_curvature * (problem.readout.seconds - prior.seconds);
    system_.hessian(last, last).diagonal().tail<CalibrationWarp::kTerms>() +=
        problem.warp_sigmas.cwiseAbs2().cwiseInverse();
    system_.gradient(last).tail<CalibrationWarp::kTerms>() +=
        WhitenedWarp(problem).cwiseQuotient(problem.warp_sigmas);
    for (int i = 0; i < problem.free_cameras; ++i) {
      const BundleProblem::Camera& camera = problem.cameras[i];
      const double information = 1 / std::pow(prior.SweepSigma(camera.velocity), 2);
      const Eigen::Vector3d rate = camera.velocity.tail<3>();
      const Eigen::Vector3d offset = SweepOffset(camera, problem.readout.seconds);
      system_.hessian(i, i).diagonal().tail<3>().array() += information;
      system_.hessian(last, i).block<1, 3>(0, 6) -= information * rate.transpose();
      system_.gradient(i).tail<3>() += information * offset;
      readout_curvature += information * rate.squaredNorm();
      readout_gradient -= information * rate.dot(offset);
    }
  }

  BlockSystem<kBlock> system_;
  std::vector<PointBlock> points_;
  std::vector<Coupling> couplings_;
};

}  // namespace

std::optional<Eigen::Vector3d> BundleProblem::ResidualOf(const Sighting& sighting) const {
  const Observation& seen = sighting.observation;
  std::optional<Eigen::Vector3d> residual =
      Residual(seen, cameras[sighting.camera].shot, points[sighting.point]);
  if (residual && IsWarped(sighting)) {
    *residual += WarpGradients(*this, sighting).transpose() * warp_change.coefficients;
  }
  return residual;
}

double SightingCost(const BundleProblem& problem) {
  double cost = 0;
  for (const Sighting& sighting : problem.sightings) {
    const auto residual = problem.ResidualOf(sighting);
    cost += sighting.weight *
            RobustCost(residual.value_or(Eigen::Vector3d::Constant(kBehindCameraSigmas)));
  }
  return cost;
}

void AdjustBundle(BundleProblem& problem, int max_steps) {
  const Readout prior = problem.readout;
  ReducedSystem system;
  Descend(
      std::tie(problem.cameras, problem.points, problem.readout, problem.warp_change,
               problem.inertial.states, problem.inertial.gravity),
      max_steps,
      [&](double damping) {
        system.Linearise(problem, prior, damping);
        return system.ApplyStep(problem, damping);
      },
      [&] {
        return SightingCost(problem) + LinkCost(problem) + PriorCost(problem, prior) +
               problem.inertial.Cost(PosesOf(problem));
      });
}

}  // namespace stillmap
