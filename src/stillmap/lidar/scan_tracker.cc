#include "stillmap/lidar/scan_tracker.h"

#include <Eigen/Eigenvalues>
#include "stillmap/core/quantile.h"
#include "stillmap/core/trajectory.h"
#include "stillmap/slam/pose_covariance.h"

namespace stillmap::lidar {
namespace {

constexpr int kMinInliers = 40;
// In the direction that is neither best nor worst. The worst may be a corridor's.
constexpr double kMinMiddleShare = 0.25;
constexpr double kDoubtfulErrorVoxels = 2;
// Another guess must be clearly better, since one that keeps up with the traffic may fit too.
constexpr double kBetterFactor = 1.05;
// The predictions for a long sweep hold only for so long, so it is matched piece by piece.
constexpr float kPieceSeconds = 0.1F;
constexpr double kGuessedTurnRadians = 0.35;
constexpr double kNil = 1e-8;
constexpr double kUnknownAcceleration = 3;
constexpr double kUnknownSpeed = 3;
constexpr double kRoughlyKnownSpeed = 0.3;
constexpr double kUnknownTurnRate = 0.3;

bool IsMatch(const Fit& fit) {
  return fit.inliers >= kMinInliers && fit.Shares()[1] > kMinMiddleShare;
}

// As at a door, where much of the scan is new.
bool IsPartialMatch(const Fit& fit) {
  constexpr int kMinInliersOfPart = 200;
  constexpr double kMinMiddleShareOfPart = 0.1;
  return fit.inliers >= kMinInliersOfPart && fit.degenerate_directions <= 1 &&
         fit.Shares()[1] > kMinMiddleShareOfPart;
}

// Whether the motion so far cannot explain a move, and whether it cannot explain a turn.
std::pair<bool, bool> JumpsOf(const SweepEstimate& predicted, const TrackedScan& tracked,
                              float voxel_metres) {
  constexpr double kJumpSigmas = 4;
  const Vector6d surprise =
      StepBetween(predicted.Path().Middle(), tracked.estimate.Path().Middle());
  const Vector6d limit = kJumpSigmas * predicted.ExpectedError();
  return {surprise.head<3>().norm() > std::max<double>(limit.head<3>().norm(), voxel_metres),
          surprise.tail<3>().norm() > std::max(limit.tail<3>().norm(), kGuessedTurnRadians)};
}

// The body's steady motion that leads the LiDAR from one pose to another.
Kinematics KinematicsBetween(const StampedPose& from, const StampedPose& to,
                             const Pose& lidar_from_body) {
  const Pose moved =
      (from.world_from_sensor * lidar_from_body).Inverse() * to.world_from_sensor * lidar_from_body;
  const double seconds = ToSeconds(to.time - from.time);
  const Eigen::Vector3d turn = TurnOf(moved.rotation);
  return {{LeftJacobian(turn).inverse() * moved.translation / seconds}, turn / seconds};
}

// A scan joins the target where it is believed to be, so its pose there is no longer in doubt, even
// along a corridor. Else the doubt would let any slant of the walls move it by metres.
void TieToTarget(Matrix18d& covariance) {
  constexpr double kMaxSigma = 0.01;  // Metres and radians.
  for (const int first : {12, 15}) {
    Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver;
    solver.computeDirect(covariance.block<3, 3>(first, first));
    const Eigen::Vector3d factors =
        kMaxSigma * solver.eigenvalues().cwiseMax(kMaxSigma * kMaxSigma).cwiseSqrt().cwiseInverse();
    const Eigen::Matrix3d shrink =
        solver.eigenvectors() * factors.asDiagonal() * solver.eigenvectors().transpose();
    covariance.middleRows<3>(first) = shrink.lazyProduct(covariance.middleRows<3>(first)).eval();
    covariance.middleCols<3>(first) = covariance.middleCols<3>(first).lazyProduct(shrink).eval();
  }
}

// The scan as it would look from the middle of its sweep.
std::vector<Probe> Deskewed(std::span<const Probe> probes, const SweepPath& path) {
  const Pose middle_from_target = path.Middle().Inverse();
  std::vector<Probe> deskewed(probes.begin(), probes.end());
  for (Probe& probe : deskewed) {
    const Eigen::Vector3d point = path.Place(probe.point, probe.seconds).cast<double>();
    probe.point = (middle_from_target * point).cast<float>();
  }
  return deskewed;
}

ThinScan FartherHalfOf(ThinScan scan) {
  std::vector<float> ranges(scan.probes.size());
  std::ranges::transform(scan.probes, ranges.begin(),
                         [](const Probe& probe) { return probe.point.norm(); });
  const float middle = Median(std::move(ranges));
  std::erase_if(scan.probes, [&](const Probe& probe) { return probe.point.norm() < middle; });
  return scan;
}

// Around a predicted pose, as far apart as one alignment reaches.
std::vector<Pose> WideGuesses(const Pose& predicted, float voxel_metres) {
  constexpr double kMoveVoxels = 6;
  std::vector<Pose> guesses;
  for (const double steps : {1, -1, 2, -2}) {
    guesses.push_back(predicted * Pose{RotationOf({0, 0, steps * kGuessedTurnRadians})});
    guesses.push_back(predicted * Pose{.translation = {steps * kMoveVoxels * voxel_metres, 0, 0}});
    guesses.push_back(predicted * Pose{.translation = {0, steps * kMoveVoxels * voxel_metres, 0}});
  }
  return guesses;
}

// Over a long step, the last rate of turn says nothing. Much beyond a quarter turn, a corridor
// would fit backwards.
std::vector<Pose> GuessesOfLongStep(const StampedPose& last, const StampedPose& predicted) {
  constexpr double kFastTurnRate = 1.2;
  constexpr int kMaxSteps = 5;
  const int steps = std::min(
      static_cast<int>(kFastTurnRate * ToSeconds(predicted.time - last.time) / kGuessedTurnRadians),
      kMaxSteps);
  std::vector<Pose> guesses;
  for (int i = -steps; i <= steps && steps > 2; ++i) {
    const Eigen::Matrix3d rotation =
        last.world_from_sensor.rotation * RotationOf({0, 0, i * kGuessedTurnRadians});
    guesses.push_back({rotation, last.world_from_sensor.translation});
    guesses.push_back({rotation, predicted.world_from_sensor.translation});
  }
  return guesses;
}

}  // namespace

// After a jump, even the worst direction must bear it out.
bool TrackedScan::IsMatched() const {
  return IsMatch(fit) &&
         (!is_jump || (fit.degenerate_directions == 0 && fit.Shares()[0] > kMinMiddleShare));
}

bool TrackedScan::IsPartlyMatched() const { return !is_jump && IsPartialMatch(fit); }

SweepBelief ScanTracker::belief() const {
  return ForSweep(predictor_.belief().value_or(MotionBelief()), lidar_from_body_, ride_);
}

void ScanTracker::Believe(const SweepBelief& belief) {
  predictor_.Believe(ForPredictor(belief, lidar_from_body_));
  ride_ = belief.ride;
}

TrackedScan ScanTracker::BeginWith(const ThinScan& scan, const Kinematics& kinematics,
                                   double speed_sigma) {
  SweepBelief first{
      std::min(scan.stamp, scan.start) - std::chrono::milliseconds(1), {}, kinematics};
  first.covariance.diagonal() << Eigen::Vector3d::Constant(kUnknownAcceleration *
                                                           kUnknownAcceleration),
      Eigen::Vector3d::Constant(kNil), Eigen::Vector3d::Constant(speed_sigma * speed_sigma),
      Eigen::Vector3d::Constant(kUnknownTurnRate * kUnknownTurnRate), Vector6d::Constant(kNil);
  SweepEstimate estimate = Predict(first, scan);
  estimate.Rebase(estimate.PoseAt(scan.stamp).Inverse());
  usual_score_ = 0;
  steady_.reset();
  return {std::move(estimate)};
}

TrackedScan ScanTracker::Begin(const ThinScan& scan) { return BeginWith(scan, {}, kUnknownSpeed); }

TrackedScan ScanTracker::BeginAgain(const ThinScan& first, const ThinScan& second) {
  const SweepEstimate predicted = Predict(belief(), second);
  std::vector<Vector6d> steps = MatchLastScan(second, predicted, true);
  // The robot's own body, or a vehicle that keeps pace, votes for rest. Both stand before the
  // scene, so its farther part must agree.
  if (!steps.empty() && ShiftInVoxels(steps.front(), second.voxel_metres) < 1) {
    std::vector<Vector6d> of_far = MatchLastScan(FartherHalfOf(second), predicted, false);
    if (!of_far.empty()) steps = std::move(of_far);
  }
  TrackedScan begun = Begin(first);
  if (steps.empty()) return begun;
  const Pose from = begun.estimate.Path().Middle();
  Pose expected = predicted.Path().Middle();
  // What an IMU has predicted of the move is not to be counted twice. An odometry's move takes the
  // velocity's place, and may not have begun by the first scan.
  if (!predicted.has_odometry()) expected.translation = from.translation;
  const Pose to = AfterStep(expected, steps.front());
  // An IMU has predicted the turn too, so what is left of the move is the same all over the rig.
  const Pose lever = lidar_from_body_.Scaled(predicted.has_imu() ? 0 : 1);
  return BeginWith(
      first,
      KinematicsBetween({begun.estimate.MiddleTime(), from}, {predicted.MiddleTime(), to}, lever),
      kRoughlyKnownSpeed);
}

double ScanTracker::Round(std::span<const Probe> probes, SurfelMap& target, Reach reach,
                          std::span<const float> widths, SweepEstimate& estimate, bool is_bold) {
  gicp_.Pair(probes, estimate.Path(), target, reach);
  if (is_bold) gicp_.TrustAllDirections();
  const std::vector<Vector6d> paired = estimate.SliceSteps();
  std::vector<Vector6d> steps(paired.size(), Vector6d::Zero());
  for (const float width : widths) {
    estimate.Improve(gicp_.Linearise(steps, width));
    steps = estimate.SliceSteps();
    for (std::size_t i = 0; i < steps.size(); ++i) steps[i] -= paired[i];
  }
  double largest = 0;
  for (const Vector6d& step : steps) {
    largest = std::max(largest, ShiftInVoxels(step, target.voxel_metres()));
  }
  return largest;
}

TrackedScan ScanTracker::Match(const ThinScan& scan, SurfelMap& target, SweepEstimate estimate,
                               bool is_bold) {
  constexpr std::array kWideWidths = {12.F, 12.F, 6.F};
  constexpr std::array kNearWidths = {4.F, kFinalWidth, kFinalWidth};
  constexpr int kMaxRounds = 5;
  constexpr double kNearVoxels = 0.5;
  constexpr double kSettledVoxels = 0.15;
  const std::vector<Probe> few = FewOf(scan.probes, kProbesOfGuess);
  const int pieces = std::max(static_cast<int>(std::lround(scan.duration / kPieceSeconds)), 1);
  for (int piece = 1; piece <= pieces; ++piece) {
    const auto end =
        std::ranges::upper_bound(few, scan.duration * piece / pieces, {}, &Probe::seconds);
    for (int round = 0; round < kMaxRounds; ++round) {
      if (Round({few.begin(), end}, target, Reach::kWide, kWideWidths, estimate, is_bold) <
          kNearVoxels) {
        break;
      }
    }
  }
  for (int round = 0; round < kMaxRounds; ++round) {
    if (Round(scan.probes, target, Reach::kNear, kNearWidths, estimate) < kSettledVoxels) break;
  }
  return {std::move(estimate), gicp_.Assess()};
}

std::vector<Vector6d> ScanTracker::MatchLastScan(const ThinScan& scan,
                                                 const SweepEstimate& predicted,
                                                 bool searches_widely) {
  last_scan_.Reset(scan.voxel_metres);
  last_scan_.Add(last_points_);
  const SweepPath path = predicted.Path();
  const Pose middle = path.Middle();
  const std::vector<Probe> probes = Deskewed(FewOf(scan.probes, kProbesOfGuess), path);
  std::vector<Pose> guesses = {middle};
  if (searches_widely) {
    std::ranges::copy(WideGuesses(middle, scan.voxel_metres), std::back_inserter(guesses));
    if (steady_ && !predicted.has_imu() && !predicted.has_odometry()) {
      std::ranges::copy(
          GuessesOfLongStep({steady_->time, steady_->pose}, {predicted.MiddleTime(), middle}),
          std::back_inserter(guesses));
    }
  }
  std::vector<std::pair<double, Vector6d>> found;
  for (const Pose& guess : guesses) {
    const auto [pose, fit] = AlignRigidly(gicp_, probes, last_scan_, guess, Reach::kBlocks);
    const Vector6d step = StepBetween(middle, pose);
    const bool is_known = std::ranges::any_of(found, [&](const auto& other) {
      return ShiftInVoxels(other.second - step, scan.voxel_metres) < 1;
    });
    if (!is_known && (IsMatch(fit) || IsPartialMatch(fit))) {
      found.emplace_back(fit.Score() * (found.empty() ? kBetterFactor : 1), step);
    }
  }
  std::ranges::stable_sort(found, std::greater(), [](const auto& one) { return one.first; });
  std::vector<Vector6d> steps(found.size());
  std::ranges::transform(found, steps.begin(), [](const auto& one) { return one.second; });
  return steps;
}

bool ScanTracker::Fits(const TrackedScan& tracked) const {
  return tracked.IsMatched() && tracked.fit.Score() > kRivalShare * usual_score_;
}

void ScanTracker::TryGuesses(const ThinScan& scan, SurfelMap& target,
                             const SweepEstimate& predicted, bool searches_widely,
                             TrackedScan& best) {
  constexpr std::size_t kMaxGuesses = 3;
  const bool fits = Fits(best);
  const bool distrusts_rates =
      searches_widely && steady_ && !predicted.has_imu() && !predicted.has_odometry();
  const SweepEstimate base = distrusts_rates ? Predict(*steady_, scan) : predicted;
  std::vector<Vector6d> steps = MatchLastScan(scan, base, searches_widely);
  steps.resize(std::min(steps.size(), kMaxGuesses));
  for (const Vector6d& step : steps) {
    const Vector6d taken = StepBetween(base.Path().Middle(), best.estimate.Path().Middle());
    if (fits && ShiftInVoxels(step - taken, scan.voxel_metres) < 1) continue;
    SweepEstimate guess = base;
    guess.Shift(step);
    TrackedScan other = Match(scan, target, std::move(guess));
    const bool is_blind = other.fit.degenerate_directions > 0 && best.IsMatched();
    // In a narrow view a turn looks like a move, so a pose that needs no jump need only be as good.
    const bool is_calmer = JumpsOf(predicted, best, scan.voxel_metres).first &&
                           !JumpsOf(predicted, other, scan.voxel_metres).first;
    const double factor = is_calmer ? 1 / kBetterFactor : kBetterFactor;
    if (!is_blind && other.fit.Score() > factor * best.fit.Score()) best = std::move(other);
  }
}

TrackedScan ScanTracker::Track(const ThinScan& scan, SurfelMap& target) {
  const SweepEstimate predicted = Predict(belief(), scan);
  TrackedScan best = Match(scan, target, predicted);
  const bool is_vague =
      ShiftInVoxels(predicted.ExpectedError(), scan.voxel_metres) > kDoubtfulErrorVoxels;
  if (best.fit.degenerate_directions > 0 && is_vague && !predicted.has_odometry()) {
    TrackedScan other = Match(scan, target, predicted, true);
    if (other.fit.degenerate_directions == 0 && other.fit.Score() > best.fit.Score()) {
      best = std::move(other);
    }
  }
  for (const bool searches_widely : {false, true}) {
    if (!options_.Has(Step::kScanToScan)) break;
    const bool has_jumped = JumpsOf(predicted, best, scan.voxel_metres).first;
    if (Fits(best) && !has_jumped && (searches_widely || !is_vague)) break;
    TryGuesses(scan, target, predicted, searches_widely, best);
  }
  const Vector6d surprise = StepBetween(predicted.Path().Middle(), best.estimate.Path().Middle());
  best.is_doubtful = best.fit.Score() < kRivalShare * usual_score_ ||
                     ShiftInVoxels(surprise, scan.voxel_metres) > kDoubtfulErrorVoxels;
  const auto [has_moved, has_turned] = JumpsOf(predicted, best, scan.voxel_metres);
  best.is_jump = has_moved || has_turned;
  return best;
}

void ScanTracker::Refine(std::span<const Probe> probes, SurfelMap& target, TrackedScan& tracked) {
  constexpr std::array kWidths = {kFinalWidth, kFinalWidth, kFinalWidth};
  Round(probes, target, Reach::kNear, kWidths, tracked.estimate);
  const Fit fit = gicp_.Assess();
  tracked.fit.degenerate_directions = fit.degenerate_directions;
  tracked.fit.information = fit.information;
  tracked.fit.inliers = fit.inliers;
}

void ScanTracker::Accept(const TrackedScan& tracked, std::vector<Eigen::Vector3f> points,
                         const Pose& new_from_old) {
  constexpr double kScoreGain = 0.3;
  SweepBelief next = tracked.estimate.Conclude();
  constexpr double kSkewSeconds = 0.004;  // Drivers differ in what a sweep's stamp means.
  Vector6d velocity;
  velocity << lidar_from_body_.rotation * next.kinematics.inertial.velocity,
      lidar_from_body_.rotation * next.kinematics.turn_rate;
  pose_covariance_ = next.covariance.bottomRightCorner<6, 6>() +
                     CovarianceOfMotion(velocity, kSkewSeconds * velocity.tail<3>().norm());
  // A track's first scan defines where it is.
  if (tracked.fit.inliers == 0) pose_covariance_.setZero();
  TieToTarget(next.covariance);
  if (tracked.fit.inliers > 0) {
    const SweepBelief last = belief();
    predictor_.AuditImu(
        StepBetween({last.time, last.pose}, {next.time, next.pose}, lidar_from_body_), "LiDAR");
    usual_score_ = std::lerp(usual_score_, tracked.fit.Score(), usual_score_ > 0 ? kScoreGain : 1);
  }
  SweepBelief steady = next;
  steady.time = tracked.estimate.MiddleTime();
  steady.pose = tracked.estimate.Path().Middle();
  if (steady_) {
    steady.kinematics = KinematicsBetween({steady_->time, steady_->pose},
                                          {steady.time, steady.pose}, lidar_from_body_);
  }
  steady.pose = new_from_old * steady.pose;
  steady_ = steady;
  next.pose = new_from_old * next.pose;
  Believe(next);
  last_points_ = std::move(points);
}

SweepEstimate ScanTracker::Coast(const ThinScan& scan) {
  SweepEstimate predicted = Predict(belief(), scan);
  const SweepBelief next = predicted.Conclude();
  Believe(next);
  pose_covariance_ = next.covariance.bottomRightCorner<6, 6>();
  return predicted;
}

}  // namespace stillmap::lidar
