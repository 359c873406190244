#include "stillmap/slam/freeze_watch.h"

namespace stillmap {
namespace {

// Above the jitter of poses at rest.
constexpr double kMinSpeed = 0.05;     // m/s
constexpr double kMinTurnRate = 0.03;  // rad/s
// Braking evenly to a halt, the last interval has at most a third of the speed of the one before.
constexpr double kBrakingShare = 0.6;
constexpr double kMaxSameShareOfNoise = 0.5;
// A sensor that sets off from rest makes no longer first step than second.
constexpr double kJumpFactor = 3;
constexpr double kMinJump = 0.03;  // Metres and radians.

Eigen::Array2d LengthsOf(const Vector6d& step) {
  return {step.head<3>().norm(), step.tail<3>().norm()};
}

Eigen::Array<bool, 2, 1> AreMoving(const Eigen::Array2d& rates) {
  return rates > Eigen::Array2d(kMinSpeed, kMinTurnRate);
}

}  // namespace

Eigen::Array2d FreezeWatch::StepFrom(std::size_t index, const Map& map) const {
  return LengthsOf(
      (poses_[index].WorldFromCamera(map).Inverse() * poses_[index + 1].WorldFromCamera(map))
          .ToStep());
}

Eigen::Array2d FreezeWatch::RatesFrom(std::size_t index, const Map& map) const {
  if (tracked_in_a_row_ + index < poses_.size()) return Eigen::Array2d::Zero();
  return StepFrom(index, map) / ToSeconds(poses_[index + 1].time - poses_[index].time);
}

bool FreezeWatch::MayHaveStopped(const Map& map) const {
  const Eigen::Array2d before = RatesFrom(0, map);
  const Eigen::Array2d last = RatesFrom(1, map);
  const Eigen::Array<bool, 2, 1> has_braked = AreMoving(before) && last < kBrakingShare * before;
  return (has_braked || !AreMoving(last)).all() && (has_braked.any() || !has_noise_);
}

bool FreezeWatch::IsFrozen(std::optional<double> same_share, const Velocity& velocity,
                           const Map& map) {
  const bool was_repeating = std::exchange(is_repeating_, same_share == 1);
  if (!is_repeating_) {
    has_noise_ = same_share.value_or(1) < kMaxSameShareOfNoise;
    is_frozen_ = false;
  } else if (const std::optional<Vector6d> measured = velocity()) {
    is_frozen_ |= AreMoving(LengthsOf(*measured)).any();
  } else if (!was_repeating) {
    is_frozen_ = !MayHaveStopped(map);
  }
  return is_frozen_;
}

std::optional<std::pair<Time, Time>> FreezeWatch::Review(const FrameResult& result,
                                                         const Map& map) {
  const bool is_tracked = result.status.state == TrackingState::kTracked && !result.is_first_of_map;
  tracked_in_a_row_ = is_tracked ? tracked_in_a_row_ + 1 : 0;
  poses_ = {poses_[1], poses_[2], result.tie};
  if (is_repeating_) {
    const Time time = result.status.time;
    rest_ = {rest_ && frames_since_rest_ == 0 ? rest_->first : time, time};
    frames_since_rest_ = 0;
    return std::nullopt;
  }
  if (!rest_ || (++frames_since_rest_ == 1 && is_tracked)) return std::nullopt;
  const bool has_jumped = frames_since_rest_ == 1 ||
                          (tracked_in_a_row_ >= poses_.size() &&
                           (StepFrom(0, map) > kJumpFactor * StepFrom(1, map) + kMinJump).any());
  const std::optional<std::pair<Time, Time>> rest = std::exchange(rest_, std::nullopt);
  return has_jumped ? rest : std::nullopt;
}

void FreezeWatch::NoteBlank() {
  is_repeating_ = is_frozen_ = has_noise_ = false;
  rest_.reset();
}

}  // namespace stillmap
