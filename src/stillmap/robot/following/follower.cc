#include "stillmap/robot/following/follower.h"

#include "stillmap/robot/following/unseen_parts.h"

namespace stillmap::robot {
namespace {

using people::Gesture;
using std::chrono::milliseconds;

constexpr double kResumeMetres = 0.25;
constexpr Time kReplanInterval = milliseconds(300);
constexpr double kCommittedSeconds = 0.6;
// The scanner needs it to tell who moves.
constexpr Time kFirstLook = milliseconds(1000);
// A search begins before the filter ends, since a target that is hidden for longer has turned off.
constexpr Time kMaxTargetUnseen = milliseconds(1000);
// The scanner follows legs round a corner, but cannot tell whose they are.
constexpr Time kMaxLedByScanner = milliseconds(8000);
constexpr double kSameMoverMetres = 0.6;
constexpr double kSearchAheadSeconds = 1.5;
constexpr Time kMaxSearchDrive = milliseconds(15'000);

double MetresBetween(const Vector3d& a, const Vector3d& b) { return (a - b).head<2>().norm(); }

}  // namespace

double SafetyDistance(const Body& body, double speed) {
  // Nearer, people feel crowded, and the camera sees only part of them.
  constexpr double kGapMetres = 0.75;
  return body.radius + TrackedMover::kRadius + kGapMetres + speed * kReactionSeconds +
         speed * speed / (2 * kDeceleration);
}

Follower::Follower(const Description& robot, bool starts_waiting)
    : robot_(robot),
      driver_(robot, Driver::Pace::kHasty),
      mode_(starts_waiting ? Mode::kWait : Mode::kSteady) {}

Rates Follower::Step(const Situation& sensed, const Lead& lead) {
  if (mode_ == Mode::kFailed) return Rates::Zero();
  const Situation now = WithUnseenParts(sensed, robot_.body);
  Note(now, lead);
  if (const Mode next = NextMode(now, lead); next != std::exchange(mode_, next)) {
    planned_at_.reset();
    turned_.reset();
    search_began_ = now.time;
    searches_ += next == Mode::kSearch ? 1 : 0;
  }
  // A robot that was told to wait stays, whatever else is wrong.
  if (mode_ == Mode::kWait && now.silent_sensor.empty()) return Stand(now);
  if (const std::optional<Rates> command = recovery_.Step(now, driver_)) {
    planned_at_.reset();
    if (!recovery_.HasFailed(now)) return *command;
    fault_ = Recovery::FaultOf(now);
    mode_ = Mode::kFailed;
    return Rates::Zero();
  }
  if (mode_ == Mode::kSearch) return Search(now);
  if (mode_ != Mode::kFollow || !last_) return Stand(now);
  return Approach(now, last_->position, SafetyDistance(robot_.body, 0));
}

Mode Follower::mode() const {
  if (mode_ == Mode::kFailed || mode_ == Mode::kWait) return mode_;
  if (recovery_.trouble() == Recovery::Trouble::kNone) return mode_;
  return recovery_.trouble() == Recovery::Trouble::kSilence ? Mode::kHalted : Mode::kRecovering;
}

void Follower::Note(const Situation& now, const Lead& lead) {
  if (lead.is_seen) seen_at_ = now.time;
  std::optional<TrackedMover> known =
      now.time - seen_at_ < kMaxTargetUnseen ? lead.target : std::nullopt;
  if (!lead.is_seen && last_ && now.time - seen_at_ < kMaxLedByScanner &&
      now.time - known_at_ < kMaxTargetUnseen) {
    const auto miss = [&](const TrackedMover& one) {
      return last_->WayTo(one.position, ToSeconds(now.time - known_at_)).norm();
    };
    const auto legs = std::ranges::min_element(now.movers, {}, miss);
    if (legs != now.movers.end() && miss(*legs) < kSameMoverMetres) known = *legs;
  }
  if (!known) return;
  last_ = known;
  known_at_ = now.time;
  trail_.Add(known->position);
}

Mode Follower::NextMode(const Situation& now, const Lead& lead) const {
  if (lead.command == Gesture::kWait) return Mode::kWait;
  if (mode_ == Mode::kWait) return lead.command == Gesture::kFollow ? Mode::kSteady : mode_;
  if (!last_ || now.time < kFirstLook) return Mode::kSteady;
  if (now.time - seen_at_ >= kMaxTargetUnseen) {
    // A search that has failed is not begun again.
    const bool has_searched = search_began_ > seen_at_ + kMaxTargetUnseen;
    if (mode_ == Mode::kSteady && has_searched) return mode_;
    return turned_ >= kFullTurn ? Mode::kSteady : Mode::kSearch;
  }
  // Only the speed at which the two near each other has to be braked.
  const Vector3d way = last_->position - now.state.position;
  const Vector3d own = now.state.FrameFromBase().rotation * now.state.rates.head<3>();
  const double closing = (own - last_->velocity).head<2>().dot(way.head<2>().normalized());
  const double limit = SafetyDistance(robot_.body, std::max(closing, 0.0));
  return way.head<2>().norm() < limit + (mode_ == Mode::kSteady ? kResumeMetres : 0)
             ? Mode::kSteady
             : Mode::kFollow;
}

// It keeps the target in view. Unless told to wait, it also steps out of people's way.
Rates Follower::Stand(const Situation& now) {
  recovery_.Excuse(now);
  driver_.Follow(Route({now.state.position}));
  const bool looks = last_ && now.time - known_at_ < kMaxTargetUnseen;
  Rates command =
      driver_.Step(now, 0, looks ? HeadingTo(now, last_->position) : now.state.Heading());
  if (mode_ == Mode::kWait) command.head<3>().setZero();
  return command;
}

Rates Follower::Approach(const Situation& now, const Vector3d& goal, double short_of) {
  if (!planned_at_ || now.time - *planned_at_ >= kReplanInterval) {
    const double ahead = kCommittedSeconds * now.state.rates.head<2>().norm();
    const Vector3d bound_for =
        planned_at_ ? driver_.route().At(driver_.progress() + ahead) : now.state.position;
    planned_at_ = now.time;
    driver_.Follow(trail_.RouteTowards(now, robot_.body, bound_for, goal));
  }
  const Route& route = driver_.route();
  const double stop_at = route.length() + MetresBetween(route.corners().back(), goal) - short_of;
  if (std::min(stop_at, route.length()) - driver_.progress() < Driver::kArrivalMetres) {
    recovery_.Excuse(now);
  }
  return driver_.Step(now, std::max(stop_at, 0.0), HeadingTo(now, goal));
}

// To where the target was last known and a little further, and then once round.
Rates Follower::Search(const Situation& now) {
  const TrackedMover last = last_.value_or(TrackedMover());
  if (now.time - known_at_ < kMaxTargetUnseen) {
    turned_.reset();
    return Approach(now, last.position, SafetyDistance(robot_.body, 0));
  }
  const double heading = now.state.Heading();
  if (!turned_) {
    const Vector3d goal = last.position + kSearchAheadSeconds * last.velocity;
    const Rates command = Approach(now, goal, 0);
    if (driver_.route().length() - driver_.progress() > 3 * Driver::kArrivalMetres &&
        now.time - known_at_ < kMaxSearchDrive) {
      return command;
    }
    turned_ = 0;
    last_heading_ = heading;
    turn_side_ = std::copysign(1.0, TurnBetween(heading, BearingOf(last.velocity)));
  }
  turned_ = *turned_ + turn_side_ * TurnBetween(std::exchange(last_heading_, heading), heading);
  driver_.Follow(Route({now.state.position}));
  return driver_.Step(now, 0, heading + turn_side_ / 2);
}

double Follower::HeadingTo(const Situation& now, const Vector3d& point) const {
  return BearingOf(point - now.state.position) - view_.bearing;
}

}  // namespace stillmap::robot
