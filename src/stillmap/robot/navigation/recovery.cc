#include "stillmap/robot/navigation/recovery.h"

#include "stillmap/core/text.h"

namespace stillmap::robot {
namespace {

using std::chrono::milliseconds;

constexpr Time kMinHalt = milliseconds(500);
constexpr double kRestingRate = 0.05;
// A robot that is being pushed does not come to rest.
constexpr Time kMaxHalt = milliseconds(3000);
constexpr Time kMaxTrouble = milliseconds(60'000);

constexpr double kProgressMetres = 0.1;
constexpr double kProgressRadians = 0.3;
constexpr Time kStuckAfter = milliseconds(5000);
constexpr Time kBackingTime = milliseconds(2000);
constexpr double kBackingMetres = 0.3;
// The heading is aimed so far ahead, which turns the camera slowly enough to be recognised.
constexpr double kTurnLeadRadians = 0.2;

}  // namespace

std::optional<Rates> Recovery::Step(const Situation& now, Driver& driver) {
  if (const Trouble trouble = Diagnose(now); trouble != trouble_) {
    if (trouble == Trouble::kNone) overcome_ = trouble_;
    trouble_ = trouble;
    since_ = now.time;
    moving_since_.reset();
    Excuse(now);
  }
  if (trouble_ == Trouble::kNone) return std::nullopt;
  if (trouble_ == Trouble::kSilence) return Rates::Zero();

  const BaseState& state = now.state;
  if (!moving_since_) {
    const Time halted = now.time - since_;
    if (halted < (state.rates.norm() < kRestingRate ? kMinHalt : kMaxHalt)) return Rates::Zero();
    moving_since_ = now.time;
    const double back = trouble_ == Trouble::kStuck ? kBackingMetres : 0;
    driver.Follow(Route({state.position, state.position + back * driver.way_out()}));
  }
  return driver.Step(now, kBackingMetres, state.Heading() + kTurnLeadRadians);
}

bool Recovery::HasFailed(const Situation& now) const {
  return trouble_ != Trouble::kNone && now.time - since_ >= kMaxTrouble;
}

std::string Recovery::FaultOf(const Situation& now) {
  if (now.silent_sensor.empty()) return "the camera could not be tracked for a minute.";
  return Printable(now.silent_sensor) + " was silent for a minute.";
}

void Recovery::Excuse(const Situation& now) {
  mark_ = now.state;
  marked_at_ = now.time;
}

Recovery::Trouble Recovery::Diagnose(const Situation& now) {
  if (!now.silent_sensor.empty()) return Trouble::kSilence;
  if (now.is_lost) return Trouble::kLostTrack;
  if (trouble_ == Trouble::kStuck) {
    return moving_since_ && now.time - *moving_since_ >= kBackingTime ? Trouble::kNone : trouble_;
  }
  if (trouble_ != Trouble::kNone ||
      (now.state.position - mark_.position).norm() > kProgressMetres ||
      std::abs(TurnBetween(mark_.Heading(), now.state.Heading())) > kProgressRadians ||
      std::abs(TurnBetween(mark_.yaw, now.state.yaw)) > kProgressRadians) {
    Excuse(now);
  }
  return now.time - marked_at_ >= kStuckAfter ? Trouble::kStuck : Trouble::kNone;
}

}  // namespace stillmap::robot
