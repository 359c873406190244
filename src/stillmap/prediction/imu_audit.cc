#include "stillmap/prediction/imu_audit.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace stillmap {
namespace {

using std::chrono::milliseconds;

constexpr std::size_t kMinTurns = 12;
constexpr Time kMaxOffset = milliseconds(1000);
constexpr Time kCoarseStep = milliseconds(10);
constexpr Time kFineStep = milliseconds(1);
// Less does little harm.
constexpr Time kHarmfulOffset = milliseconds(8);
constexpr double kMinRateNoise = 0.002;

}  // namespace

ImuAudit::ImuAudit() { turns_.reserve(kMaxAuditedSteps); }

void ImuAudit::Add(const SeenStep& step, const ImuStream& stream, const char* witness) {
  const auto& [begin, end, turn, move] = step;
  if (!fault_.empty() || !stream.Covers(begin, end)) return;
  if (!trusts_signs_) axes_.Add(step, stream);
  if (!axes_.remedies().empty()) {
    remedies_ = axes_.remedies();
    std::vector<std::string_view> meanings(remedies_.size());
    std::ranges::transform(remedies_, meanings.begin(), MeaningOf);
    fault_ = fmt::format("the motion that the {} sees shows that {}. Pass {}.", witness,
                         fmt::join(meanings, ", or that "), FlagFor(remedies_));
    return;
  }
  if (has_passed_) return;
  if (turns_.size() == kMaxAuditedSteps) turns_.erase(turns_.begin());
  turns_.push_back({begin, end, turn / ToSeconds(end - begin)});
  // The samples of a clock that runs ahead have yet to come for the latest turns.
  const std::size_t count =
      std::ranges::upper_bound(turns_, end - kMaxOffset, {}, &SeenTurn::end) - turns_.begin();
  if (count < kMinTurns || end < next_verdict_ || axes_.IsSuspicious()) return;
  next_verdict_ = end + kVerdictInterval;
  Judge(count, stream, witness);
}

std::optional<Eigen::Vector3d> ImuAudit::UnconfirmedUp() const {
  if (trusts_signs_ || axes_.IsConfirmed() || !fault_.empty()) return std::nullopt;
  return axes_.Up();
}

Moments ImuAudit::MomentsAt(Time offset, std::size_t count, const ImuStream& stream) const {
  Moments moments = MomentsOf(count, [&](std::size_t i) {
    const auto& [begin, end, seen] = turns_[i];
    const Eigen::Vector3d measured =
        (stream.SummedTurn(end - offset) - stream.SummedTurn(begin - offset)) /
        ToSeconds(end - begin);
    return std::pair(seen, measured);
  });
  // Without the noise, the rounding errors of a steady rate could be scaled up to fit anything.
  moments.measured += kMinRateNoise * kMinRateNoise;
  return moments;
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
    if (std::abs(gain * std::numbers::pi / 180 - 1) < 0.2) remedies_ = {Reading::kDegrees};
    fault_ =
        fmt::format("the gyroscope reads {:.3g} times the turns that the {} sees{}.", gain, witness,
                    remedies_.empty() ? ". Give rad/s"
                                      : ", so it is in degrees a second. Pass --assume degrees");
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
