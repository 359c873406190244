#include "stillmap/prediction/imu_audit.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace stillmap {
namespace {

using std::chrono::milliseconds;

constexpr std::size_t kMinTurns = 12;
constexpr std::size_t kMaxTurns = 60;
constexpr Time kVerdictInterval = milliseconds(500);
constexpr Time kMaxOffset = milliseconds(1000);
constexpr Time kCoarseStep = milliseconds(10);
constexpr Time kFineStep = milliseconds(1);
// Less does little harm.
constexpr Time kHarmfulOffset = milliseconds(8);
constexpr double kMinRateSpread = 0.04;  // rad/s
constexpr double kMinRateNoise = 0.002;
// Of the variance of the camera's rates, what a gyroscope that fits leaves, and one that does not.
constexpr double kFitShare = 0.1;
constexpr double kMisfitShare = 0.4;
constexpr int kMaxMismatches = 6;

}  // namespace

ImuAudit::ImuAudit() { turns_.reserve(kMaxTurns); }

void ImuAudit::Add(Time begin, Time end, const Eigen::Vector3d& turn, const ImuStream& stream,
                   const char* witness) {
  if (has_passed_ || !fault_.empty() || !stream.Covers(begin, end)) return;
  if (turns_.size() == kMaxTurns) turns_.erase(turns_.begin());
  turns_.push_back({begin, end, turn / ToSeconds(end - begin)});
  // The samples of a clock that runs ahead have yet to come for the latest turns.
  const std::size_t count =
      std::ranges::upper_bound(turns_, end - kMaxOffset, {}, &SeenTurn::end) - turns_.begin();
  if (count < kMinTurns || end < next_verdict_) return;
  next_verdict_ = end + kVerdictInterval;
  Judge(count, stream, witness);
}

ImuAudit::Moments ImuAudit::MomentsAt(Time offset, std::size_t count,
                                      const ImuStream& stream) const {
  Eigen::Vector3d seen_sum = Eigen::Vector3d::Zero();
  Eigen::Vector3d measured_sum = Eigen::Vector3d::Zero();
  Moments sums;
  for (std::size_t i = 0; i < count; ++i) {
    const auto& [begin, end, seen] = turns_[i];
    const Eigen::Vector3d measured =
        (stream.SummedTurn(end - offset) - stream.SummedTurn(begin - offset)) /
        ToSeconds(end - begin);
    seen_sum += seen;
    measured_sum += measured;
    sums = {sums.seen + seen.dot(seen), sums.measured + measured.dot(measured),
            sums.shared + seen.dot(measured)};
  }
  const auto n = static_cast<double>(count);
  // Without the noise, the rounding errors of a steady rate could be scaled up to fit anything.
  return {(sums.seen - seen_sum.dot(seen_sum) / n) / n,
          (sums.measured - measured_sum.dot(measured_sum) / n) / n + kMinRateNoise * kMinRateNoise,
          (sums.shared - seen_sum.dot(measured_sum) / n) / n};
}

void ImuAudit::Judge(std::size_t count, const ImuStream& stream, const char* witness) {
  const auto at = [&](Time offset) { return MomentsAt(offset, count, stream); };
  const Moments as_given = at(Time());
  if (as_given.seen < kMinRateSpread * kMinRateSpread) return;
  Time offset{};
  Moments best = as_given;
  for (const auto& [reach, step] : {std::pair(kMaxOffset, kCoarseStep), {kCoarseStep, kFineStep}}) {
    for (Time trial = offset - reach, last = offset + reach; trial <= last; trial += step) {
      const Moments moments = at(trial);
      if (moments.MisfitAtBestGain() < best.MisfitAtBestGain()) {
        std::tie(offset, best) = std::pair(trial, moments);
      }
    }
  }
  const double left = best.MisfitAtBestGain();
  // One wrong pose during a steady turn is a change that the gyroscope rightly does not measure.
  const bool has_measured_change = as_given.measured > as_given.seen / 2;
  mismatches_ = has_measured_change && left > kMisfitShare * best.seen ? mismatches_ + 1 : 0;
  if (mismatches_ == kMaxMismatches) {
    fault_ = fmt::format(
        "the gyroscope does not measure the turns that the {} sees. Check the IMU's extrinsics and "
        "axes, and whether its clock is over a second off (--imu-time-offset).",
        witness);
  }
  if (left > kFitShare * best.seen) return;

  const double gain = best.measured / best.shared;
  const auto is_ruled_out = [&](Time other) {
    return at(other).MisfitAtBestGain() > 2 * left + kMinRateNoise * kMinRateNoise;
  };
  if (std::abs(std::log(gain)) > 0.3) {
    fault_ = fmt::format(
        "the gyroscope reads {:.3g} times the turns that the {} sees{}. Give rad/s.", gain, witness,
        std::abs(gain * std::numbers::pi / 180 - 1) < 0.2 ? ", so it is in degrees a second" : "");
  } else if (std::chrono::abs(offset) < kHarmfulOffset) {
    has_passed_ =
        is_ruled_out(offset - 4 * kHarmfulOffset) && is_ruled_out(offset + 4 * kHarmfulOffset);
  } else if (is_ruled_out(Time())) {
    fault_ =
        fmt::format("the IMU's clock is {:.3f} s {} the {}'s. Add {:.3f} to --imu-time-offset.",
                    std::abs(ToSeconds(offset)), offset > Time() ? "behind" : "ahead of", witness,
                    ToSeconds(offset));
  }
}

}  // namespace stillmap
