#pragma once

#include <vector>

#include "stillmap/core/readings.h"
#include "stillmap/core/trajectory.h"
#include "stillmap/prediction/imu_stream.h"

namespace stillmap {

// A step of the IMU as another sensor saw it, over a tenth of a second or so. Both vectors are in
// the IMU's axes at its beginning. The move may be in any unit.
struct SeenStep {
  Time begin;
  Time end;
  Eigen::Vector3d turn;
  Eigen::Vector3d move;
};

// From two poses of the sensor that saw it.
SeenStep StepBetween(const StampedPose& before, const StampedPose& after,
                     const Pose& sensor_from_imu, bool is_metric = true);

// Tries each reading of an IMU's signs on the motion that another sensor saw. Changes in the rate
// of turn show the gyroscope's signs, and changes in the acceleration the accelerometer's.
class ImuAxesCheck {
 public:
  ImuAxesCheck();

  // The stream must cover the step.
  void Add(const SeenStep& step, const ImuStream& stream);

  // The motion has borne the stated axes out.
  bool IsConfirmed() const { return is_confirmed_; }
  // Other axes fit better, but have not done so for long enough.
  bool IsSuspicious() const { return verdicts_against_ > 0; }
  // Empty unless the stated axes have proved wrong. Several if the motion cannot tell them apart.
  const std::vector<Reading>& remedies() const { return remedies_; }
  // The direction of the mean specific force, in the IMU's axes.
  Eigen::Vector3d Up() const { return summed_force_.normalized(); }

 private:
  struct Step {
    SeenStep seen;
    Eigen::Matrix3d world_from_imu;
    ImuSample measured;  // The means.
  };

  // The share of what was seen to vary that a reading leaves unexplained.
  double RateMisfit(Reading reading) const;
  double ForceMisfit(Reading reading) const;
  void Judge();

  std::vector<Reading> candidates_ = AnswersTo(Question::kImuAxes);  // The stated one first.
  std::vector<Step> steps_;
  Eigen::Vector3d summed_force_ = Eigen::Vector3d::Zero();
  Time next_verdict_ = Time::min();
  int verdicts_against_ = 0;
  bool is_confirmed_ = false;
  std::vector<Reading> remedies_;
};

// Of the variance of the rates that were seen, what a gyroscope that fits leaves, and one that does
// not.
inline constexpr double kFitShare = 0.1;
inline constexpr double kMisfitShare = 0.4;
inline constexpr double kMinRateSpread = 0.04;  // rad/s
inline constexpr Time kVerdictInterval = std::chrono::milliseconds(500);
// After so many verdicts against it, an IMU is given up.
inline constexpr int kMaxMismatches = 6;
inline constexpr std::size_t kMaxAuditedSteps = 60;

// The moments of two series about their means, which a bias does not change.
struct Moments {
  double seen = 0;
  double measured = 0;
  double shared = 0;

  double MisfitAtBestGain() const { return seen - (shared > 0 ? shared * shared / measured : 0); }
};

// `pair_at` gives what was seen and what was measured.
template <typename PairAt>
Moments MomentsOf(std::size_t count, const PairAt& pair_at) {
  Eigen::Vector3d seen_sum = Eigen::Vector3d::Zero();
  Eigen::Vector3d measured_sum = Eigen::Vector3d::Zero();
  Moments sums;
  for (std::size_t i = 0; i < count; ++i) {
    const auto [seen, measured] = pair_at(i);
    seen_sum += seen;
    measured_sum += measured;
    sums = {sums.seen + seen.dot(seen), sums.measured + measured.dot(measured),
            sums.shared + seen.dot(measured)};
  }
  const auto n = static_cast<double>(count);
  return {(sums.seen - seen_sum.dot(seen_sum) / n) / n,
          (sums.measured - measured_sum.dot(measured_sum) / n) / n,
          (sums.shared - seen_sum.dot(measured_sum) / n) / n};
}

}  // namespace stillmap
