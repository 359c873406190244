#include "stillmap/optim/pose_solver.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <array>
#include <random>

#include "stillmap/optim/robust_loss.h"

namespace stillmap {
namespace {

using Correspondences = std::span<const Correspondence>;

constexpr int kSampleSize = 4;
constexpr int kSampleSteps = 2;
constexpr int kMaxSamples = 80;
// Scores fall off well inside the inlier bound, so that an exact fit beats a compromise.
constexpr double kHalfScoreSigmas = 0.8;
// A pose whose inliers hold this share of all weight can have no serious rival.
constexpr double kDecisiveShare = 0.75;
// A sample's pose is worth refining if it has this share of the score of the refined start.
constexpr double kPromisingShare = 0.5;
constexpr int kMaxRefinementSteps = 8;
constexpr double kConvergedSignificance = 0.3;
// Correspondences up to this many times the inlier bound still pull, since the pose may be off.
constexpr double kGateWidth = 2;

class NormalEquations {
 public:
  // Steps from the prior are small, so their Jacobian is taken as the identity.
  NormalEquations(const ShotPrior& prior, const Shot& shot) {
    Shot::Change sigmas;
    sigmas << Eigen::Vector3d::Constant(prior.sigma_metres),
        Eigen::Vector3d::Constant(prior.sigma_radians),
        Eigen::Vector3d::Constant(prior.sweep_sigma_radians);
    Shot::Change offset;
    offset << (shot.camera_from_world * prior.shot.camera_from_world.Inverse()).ToStep(),
        (shot.sweep - prior.shot.sweep).tail<3>();
    // A jolt must be able to overrule the prior, so it is robust too.
    const Shot::Change information =
        (sigmas.cwiseAbs2() + (offset / kInlierBound).cwiseAbs2()).cwiseInverse();
    hessian_ = information.asDiagonal();
    gradient_ = information.cwiseProduct(offset);

    for (const PoseMeasurement* known : {&prior.measured, &prior.inertial}) {
      const auto& [measured, certainty] = *known;
      hessian_.topLeftCorner<6, 6>() += certainty;
      gradient_.head<6>() += certainty * (shot.camera_from_world * measured.Inverse()).ToStep();
    }
  }

  void Add(const ResidualGradients& gradients, const Eigen::Vector3d& residual,
           const Eigen::Vector3d& weights) {
    const ResidualGradients weighted = gradients * weights.asDiagonal();
    AddLowerHalf<0>(weighted, gradients);
    gradient_.noalias() += weighted.lazyProduct(residual);
  }

  Shot::Change Solve() const { return hessian_.llt().solve(-gradient_); }
  // The square of its length in standard deviations of the estimate.
  double Significance(const Shot::Change& solution) const { return -solution.dot(gradient_); }

 private:
  // The solver reads no more. Two columns go at a time, as two doubles fill a vector.
  template <int First>
  void AddLowerHalf(const ResidualGradients& weighted, const ResidualGradients& gradients) {
    constexpr int kRows = Shot::kFreedoms - First;
    constexpr int kColumns = std::min(kRows, 2);
    hessian_.block<kRows, kColumns>(First, First) +=
        weighted.bottomRows<kRows>().lazyProduct(gradients.middleRows<kColumns>(First).transpose());
    if constexpr (kRows > kColumns) AddLowerHalf<First + kColumns>(weighted, gradients);
  }

  Eigen::Matrix<double, Shot::kFreedoms, Shot::kFreedoms> hessian_;
  Shot::Change gradient_;
};

[[gnu::flatten]] void AddMatch(const Correspondence& match, const Shot& shot,
                               const Eigen::Vector3d& residual, const Eigen::Vector3d& weights,
                               NormalEquations& equations) {
  equations.Add(GradientsOf(match.observation, shot, match.point_in_world), residual, weights);
}

// `weigh` gives the three weights of a correspondence with its residual.
template <typename Weigh>
Shot Minimise(Correspondences matches, const ShotPrior& prior, Shot shot, int max_steps,
              const Weigh& weigh) {
  for (int i = 0; i < max_steps; ++i) {
    NormalEquations equations(prior, shot);
    for (const Correspondence& match : matches) {
      const auto residual = Residual(match.observation, shot, match.point_in_world);
      if (!residual) continue;
      const Eigen::Vector3d weights = weigh(match, *residual);
      if (weights.x() > 0) AddMatch(match, shot, *residual, weights, equations);
    }
    const Shot::Change change = equations.Solve();
    if (!change.allFinite()) break;
    shot = shot.Changed(change);
    if (equations.Significance(change) < kConvergedSignificance) break;
  }
  return shot;
}

// `weight_of` gives the weight of a correspondence.
template <typename WeightOf>
Shot Refine(Correspondences matches, const ShotPrior& prior, const Shot& start,
            const WeightOf& weight_of) {
  return Minimise(matches, prior, start, kMaxRefinementSteps,
                  [&](const Correspondence& match, const Eigen::Vector3d& residual) {
                    const double weight = IsInlier(residual / kGateWidth) ? weight_of(match) : 0;
                    return Eigen::Vector3d(weight * RobustWeights(residual));
                  });
}

struct Tally {
  double score = 0;          // Each scaled by how closely it fits.
  double inlier_weight = 0;  // Each in full.
};

[[gnu::flatten]] Tally ScoreConsensus(Correspondences matches, const Shot& shot) {
  Tally tally;
  for (const Correspondence& match : matches) {
    const auto residual = Residual(match.observation, shot, match.point_in_world);
    if (!residual || !IsInlier(*residual)) continue;
    const double square = residual->head<2>().squaredNorm();
    tally.inlier_weight += match.ransac_weight;
    tally.score += match.ransac_weight * (1 - square / (kInlierBound * kInlierBound)) /
                   (1 + square / (kHalfScoreSigmas * kHalfScoreSigmas));
  }
  return tally;
}

// Draws in proportion to the weights.
const Correspondence& Draw(Correspondences matches, double total_weight, std::minstd_rand& random) {
  double remaining = total_weight * static_cast<double>(random()) / std::minstd_rand::max();
  for (const Correspondence& match : matches) {
    remaining -= match.ransac_weight;
    if (remaining <= 0) return match;
  }
  return matches.back();
}

}  // namespace

bool PoseMeasurement::Allows(const Pose& other) const {
  constexpr double kMaxSigmas = 8;
  const Vector6d offset = (other * camera_from_world.Inverse()).ToStep();
  return offset.dot(information * offset) < kMaxSigmas * kMaxSigmas;
}

Shot FindConsensusShot(Correspondences correspondences, const ShotPrior& prior, const Shot& start) {
  double total_weight = 0;
  for (const Correspondence& match : correspondences) total_weight += match.ransac_weight;
  if (correspondences.size() < kSampleSize || total_weight == 0) return start;
  const double mean_weight = total_weight / static_cast<double>(correspondences.size());

  Shot best = start;
  Tally best_tally;
  // Weighed by count, a mover with many points would pull the pose to where it fits as well.
  const auto consider = [&](const Shot& raw, double min_weight) {
    const Shot refined = Refine(correspondences, prior, raw, [&](const Correspondence& match) {
      return match.ransac_weight >= min_weight ? match.ransac_weight / mean_weight : 0;
    });
    if (!prior.Allows(refined.camera_from_world)) return;
    if (const Tally tally = ScoreConsensus(correspondences, refined);
        tally.score > best_tally.score) {
      best = refined;
      best_tally = tally;
    }
  };
  consider(start, 0);
  // A sideways move and a turn can nearly fit a near mover and a far wall at once. Sampling would
  // not get out of that, so ask the weighty points alone.
  consider(best, mean_weight);

  double best_raw_score = kPromisingShare * best_tally.score;
  std::minstd_rand random(correspondences.size());
  std::array<Correspondence, kSampleSize> sample;
  for (int i = 0; i < kMaxSamples && best_tally.inlier_weight < kDecisiveShare * total_weight;
       ++i) {
    for (Correspondence& match : sample) match = Draw(correspondences, total_weight, random);
    const Shot raw = Minimise(sample, prior, start, kSampleSteps, [](const auto&, const auto& r) {
      return Eigen::Vector3d(1, 1, RobustWeights(r).z());
    });
    if (const double raw_score = ScoreConsensus(correspondences, raw).score;
        raw_score > best_raw_score) {
      best_raw_score = raw_score;
      consider(raw, 0);
    }
  }
  return best;
}

Shot RefineShot(Correspondences correspondences, const ShotPrior& prior, const Shot& start) {
  return Refine(correspondences, prior, start,
                [](const Correspondence& match) { return match.weight; });
}

bool Agrees(const Correspondence& correspondence, const Shot& shot) {
  const auto residual = Residual(correspondence.observation, shot, correspondence.point_in_world);
  return residual && IsInlier(*residual);
}

Matrix6d PoseInformation(const Observation& observation, const Shot& shot,
                         const Eigen::Vector3d& point_in_world) {
  const Eigen::Matrix<double, 6, 3> gradients =
      GradientsOf(observation, shot, point_in_world).topRows<6>();
  return gradients.lazyProduct(gradients.transpose());
}

}  // namespace stillmap
