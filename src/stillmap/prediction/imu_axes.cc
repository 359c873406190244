#include "stillmap/prediction/imu_axes.h"

#include <algorithm>
#include <array>
#include <utility>

namespace stillmap {
namespace {

// Over fewer, the noise of the positions swamps the acceleration.
constexpr std::size_t kStepsPerVelocity = 3;
constexpr double kMinForceSpread = 0.1;  // m/s^2
// As for the rates. Accelerations are second differences, and so noisier.
constexpr double kForceFitShare = 0.3;
constexpr double kForceMisfitShare = 0.8;

using VectorPair = std::pair<Eigen::Vector3d, Eigen::Vector3d>;

double SecondsOf(const SeenStep& step) { return ToSeconds(step.end - step.begin); }

}  // namespace

SeenStep StepBetween(const StampedPose& before, const StampedPose& after,
                     const Pose& sensor_from_imu, bool is_metric) {
  const Eigen::Matrix3d& first = before.world_from_sensor.rotation;
  const Eigen::Vector3d turn = TurnOf(first.transpose() * after.world_from_sensor.rotation);
  const Eigen::Vector3d arm = sensor_from_imu.translation * (is_metric ? 1 : 0);
  const Eigen::Vector3d move =
      first.transpose() * (after.world_from_sensor * arm - before.world_from_sensor * arm);
  const Eigen::Matrix3d& axes = sensor_from_imu.rotation;
  return {before.time, after.time, axes.transpose() * turn, axes.transpose() * move};
}

ImuAxesCheck::ImuAxesCheck() { steps_.reserve(kMaxAuditedSteps); }

void ImuAxesCheck::Add(const SeenStep& step, const ImuStream& stream) {
  if (is_confirmed_ || !remedies_.empty()) return;
  if (!steps_.empty() && steps_.back().seen.end != step.begin) steps_.clear();
  if (steps_.size() == kMaxAuditedSteps) steps_.erase(steps_.begin());
  const Eigen::Matrix3d world_from_imu =
      steps_.empty() ? Eigen::Matrix3d::Identity().eval()
                     : (steps_.back().world_from_imu * RotationOf(steps_.back().seen.turn)).eval();
  const ImuSample mean = stream.MeanBetween(step.begin, step.end);
  steps_.push_back({step, world_from_imu, mean});
  summed_force_ += mean.specific_force;
  if (steps_.size() < 5 * kStepsPerVelocity || step.end < next_verdict_) return;
  next_verdict_ = step.end + kVerdictInterval;
  Judge();
}

double ImuAxesCheck::RateMisfit(Reading reading) const {
  const Readings readings = Readings().With(reading);
  const Moments moments = MomentsOf(steps_.size(), [&](std::size_t i) -> VectorPair {
    return {steps_[i].seen.turn / SecondsOf(steps_[i].seen),
            readings.Convert(steps_[i].measured).angular_velocity};
  });
  const bool tells = std::min(moments.seen, moments.measured) > kMinRateSpread * kMinRateSpread;
  return tells ? moments.MisfitAtBestGain() / moments.seen : 1;
}

// In the world's axes gravity is constant, and so drops out with the mean.
double ImuAxesCheck::ForceMisfit(Reading reading) const {
  const Readings readings = Readings().With(reading);
  const auto pair_at = [&](std::size_t first) -> VectorPair {
    std::array<Eigen::Vector4d, 2> moves_and_seconds{Eigen::Vector4d::Zero(),
                                                     Eigen::Vector4d::Zero()};
    Eigen::Vector3d force = Eigen::Vector3d::Zero();
    for (std::size_t i = 0; i < 2 * kStepsPerVelocity; ++i) {
      const auto& [seen, world_from_imu, measured] = steps_[first + i];
      moves_and_seconds[i / kStepsPerVelocity].head<3>() += world_from_imu * seen.move;
      moves_and_seconds[i / kStepsPerVelocity][3] += SecondsOf(seen);
      // A difference of two mean velocities weighs the accelerations by a triangle.
      const double weight =
          (static_cast<double>(std::min(i, 2 * kStepsPerVelocity - 1 - i)) + 0.5) /
          (kStepsPerVelocity * kStepsPerVelocity);
      force += weight * (world_from_imu *
                         (RotationOf(seen.turn / 2) * readings.Convert(measured).specific_force));
    }
    const auto& [before, after] = moves_and_seconds;
    return {2 * (after.hnormalized() - before.hnormalized()) / (before[3] + after[3]), force};
  };
  const Moments moments = MomentsOf(steps_.size() - 2 * kStepsPerVelocity + 1, pair_at);
  const bool tells = moments.seen > 0 && moments.measured > kMinForceSpread * kMinForceSpread;
  return tells ? moments.MisfitAtBestGain() / moments.seen : 1;
}

void ImuAxesCheck::Judge() {
  double best_rate = 1;
  double best_force = 1;
  for (const Reading reading : candidates_) {
    const double rate = RateMisfit(reading);
    best_rate = std::min(best_rate, rate);
    if (rate < kFitShare) best_force = std::min(best_force, ForceMisfit(reading));
  }
  const double stated_rate = RateMisfit(Reading::kImuAsStated);
  const double stated_force = ForceMisfit(Reading::kImuAsStated);
  const bool do_forces_tell = best_force < kForceFitShare;
  is_confirmed_ = stated_rate < kFitShare && stated_force < kForceFitShare;
  const bool is_wrong =
      best_rate < kFitShare &&
      (stated_rate > kMisfitShare || (do_forces_tell && stated_force > kForceMisfitShare));
  verdicts_against_ = is_wrong ? verdicts_against_ + 1 : 0;
  if (verdicts_against_ < 2) return;
  std::vector<Reading> fitting(candidates_.begin() + 1, candidates_.end());
  std::erase_if(fitting, [&](Reading reading) {
    return RateMisfit(reading) > std::min(2 * best_rate + kFitShare / 10, kFitShare) ||
           (do_forces_tell && ForceMisfit(reading) > 2 * best_force + kForceFitShare / 10);
  });
  if (fitting.size() == 1 || verdicts_against_ >= kMaxMismatches) remedies_ = std::move(fitting);
}

}  // namespace stillmap
