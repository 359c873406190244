#include "stillmap/robot/exploring/explorer.h"

#include "stillmap/core/cpu_time.h"

namespace stillmap::robot {
namespace {

using std::chrono::milliseconds;
using Trouble = Recovery::Trouble;

constexpr double kHeadingReachedRadians = 0.12;
// A robot that looks where it goes sets off within this of its course.
constexpr double kCourseReachedRadians = 0.5;
// At the start, to find the gyroscopes' biases.
constexpr Time kRestingTime = milliseconds(800);
constexpr Time kMinTourTime = milliseconds(1000);
constexpr Time kFacingTime = milliseconds(500);

// Towards dropping a goal, of 1.
constexpr double kLookedInVain = 0.5;
constexpr double kWasStuck = 0.35;
constexpr double kWasLost = 0.25;
constexpr double kWasBlocked = 0.125;
// People move on, so a goal is tried more often while they are about.
constexpr double kShareAmongMovers = 0.3;

bool IsAmongMovers(const Situation& now) {
  constexpr double kNearMetres = 2.5;
  return std::ranges::any_of(now.movers, [&](const TrackedMover& mover) {
    return mover.WayTo(now.state.position, 0).norm() < kNearMetres;
  });
}

bool IsStillFrontier(const Situation& now, const Vector3d& goal) {
  return IsFrontier(now.map.SpaceAround(goal, 0.5), goal);
}

// Equation 2.18: the features' share in the heading, so far before a waypoint.
double ShareOfFeatures(double metres) {
  constexpr double kViewDecay = 6;
  constexpr double kFeatureRise = 0.5;
  if (metres < 1e-3) return 0;
  const double features = std::exp(-kFeatureRise / metres);
  return features / (features + std::exp(-kViewDecay * metres));
}

}  // namespace

Explorer::Explorer(const Description& robot, const ExplorationMethod& method)
    : robot_(robot), method_(method) {}

Rates Explorer::Step(const Situation& now) {
  if (IsOver()) return Rates::Zero();
  if (const std::optional<Rates> command = recovery_.Step(now, driver_)) {
    if (!recovery_.HasFailed(now)) return *command;
    fault_ = Recovery::FaultOf(now);
    phase_ = Phase::kFailed;
    return Rates::Zero();
  }
  TakeBack(now);
  if (phase_ == Phase::kPlanning) Plan(now);
  const ScopedCpuTimer timer(tally_.control_cpu_seconds.emplace_back());
  return last_command_ = Act(now);
}

Phase Explorer::phase() const {
  if (IsOver() || recovery_.trouble() == Trouble::kNone) return phase_;
  return recovery_.trouble() == Trouble::kSilence ? Phase::kWaiting : Phase::kRecovering;
}

void Explorer::TakeBack(const Situation& now) {
  const Trouble trouble = recovery_.TakeOvercome();
  if (trouble == Trouble::kNone) return;
  last_command_.setZero();
  driver_.Follow(Route({now.state.position}));
  if (trouble != Trouble::kSilence && last_heading_) {
    ++tally_.recoveries;
    Disappoint((trouble == Trouble::kStuck ? kWasStuck : kWasLost) *
               (IsAmongMovers(now) ? kShareAmongMovers : 1));
  }
  if (phase_ != Phase::kLookingRound || trouble == Trouble::kStuck) Enter(Phase::kPlanning, now);
}

void Explorer::Plan(const Situation& now) {
  // With no tour left, it waits for the map's corrections, which may open a door.
  constexpr Time kMaxWait = milliseconds(30'000);
  const bool is_waiting = !tour_ && tally_.tours > 0;
  if (is_waiting && !now.is_map_current && now.time - phase_began_ < kMaxWait) return;
  {
    const ScopedCpuTimer timer(tally_.replan_cpu_seconds.emplace_back());
    tour_ = PlanTour(now, robot_, method_, disappointments_);
  }
  driver_.Follow(tour_ ? tour_->route : Route({now.state.position}));
  next_waypoint_ = 0;
  if (tour_) {
    ++tally_.tours;
    Enter(Phase::kTouring, now);
  } else if (now.is_map_current || now.time - phase_began_ >= kMaxWait) {
    Enter(Phase::kComplete, now);
  }
}

Rates Explorer::Act(const Situation& now) {
  if (phase_ == Phase::kLookingRound) return LookRound(now);
  if (phase_ == Phase::kTouring && tour_) return FollowTour(now, *tour_);
  if (phase_ == Phase::kFacingGoal && tour_) return FaceGoal(now, *tour_);
  recovery_.Excuse(now);
  return IsOver() ? Rates::Zero() : driver_.Step(now, 0, now.state.Heading());
}

Rates Explorer::LookRound(const Situation& now) {
  if (now.time < kRestingTime) return Rates::Zero();
  const double heading = now.state.Heading();
  if (!last_heading_) driver_.Follow(Route({now.state.position}));
  turned_ += TurnBetween(last_heading_.value_or(heading), heading);
  last_heading_ = heading;
  if (turned_ >= kFullTurn - kHeadingReachedRadians) return Enter(Phase::kPlanning, now);
  return driver_.Step(now, 0, heading + std::min(kFullTurn - turned_, 1.0));
}

Rates Explorer::FollowTour(const Situation& now, Tour& tour) {
  if (driver_.is_blocked() && now.time - phase_began_ >= kMinTourTime) {
    Disappoint(kWasBlocked * (IsAmongMovers(now) ? kShareAmongMovers : 1));
    return Enter(Phase::kPlanning, now);
  }
  while (HasReached(now, tour)) {
    if (++next_waypoint_ == tour.waypoints.size()) {
      return Enter(IsStillFrontier(now, tour.goal) ? Phase::kFacingGoal : Phase::kPlanning, now);
    }
    if (method_.levels.refines_headings) Refine(now, tour);
  }
  const std::span ahead = std::span(tour.waypoints).subspan(next_waypoint_);
  const auto stop = std::ranges::find(ahead, true, &TourStop::is_lookout);
  const double stop_at = stop == ahead.end() ? tour.route.length() : stop->distance;
  return driver_.Step(now, next_waypoint_ == 0 ? 0 : stop_at, HeadingOnTheWay(now, tour));
}

bool Explorer::HasReached(const Situation& now, const Tour& tour) const {
  const TourStop& waypoint = tour.waypoints[next_waypoint_];
  if (waypoint.distance - driver_.progress() > Driver::kArrivalMetres) return false;
  const double turn = std::abs(TurnBetween(now.state.Heading(), waypoint.heading));
  if (waypoint.is_lookout) return turn < kHeadingReachedRadians;
  return next_waypoint_ > 0 || turn < kCourseReachedRadians;
}

// The second level.
void Explorer::Refine(const Situation& now, Tour& tour) const {
  TourStop& waypoint = tour.waypoints[next_waypoint_];
  const Vector3d place = tour.route.At(waypoint.distance);
  const OddsField space = now.map.SpaceAround(place, kSightMetres);
  waypoint.heading = Lookout(space, view_, method_.utility)
                         .From(place, tour.goal)
                         .Best(now.state.Heading())
                         .heading;
  waypoint.is_lookout = true;
}

// With the third level.
double Explorer::HeadingOnTheWay(const Situation& now, const Tour& tour) const {
  const TourStop& waypoint = tour.waypoints[next_waypoint_];
  const double left = waypoint.distance - driver_.progress();
  double heading = waypoint.heading;
  if (!waypoint.is_lookout && next_waypoint_ > 0) {
    const TourStop& last = tour.waypoints[next_waypoint_ - 1];
    heading += TurnBetween(heading, last.heading) *
               std::clamp(left / (waypoint.distance - last.distance), 0.0, 1.0);
  }
  if (!method_.levels.keeps_features || left <= Driver::kArrivalMetres) return heading;
  const double for_features =
      now.features.empty()
          ? now.state.Heading()
          : HeadingForFeatures(now.map.voxels(), view_, tour.route.At(waypoint.distance),
                               now.features, heading);
  return heading + ShareOfFeatures(left) * TurnBetween(heading, for_features);
}

Rates Explorer::FaceGoal(const Situation& now, const Tour& tour) {
  const double heading = BearingOf(tour.goal - now.state.position) - view_.bearing;
  if (!IsStillFrontier(now, tour.goal)) return Enter(Phase::kPlanning, now);
  if (std::abs(TurnBetween(now.state.Heading(), heading)) > kCourseReachedRadians / 2) {
    phase_began_ = now.time;
  }
  if (now.time - phase_began_ < kFacingTime) return driver_.Step(now, tour.route.length(), heading);
  Disappoint(kLookedInVain * (IsAmongMovers(now) ? kShareAmongMovers : 1));
  return Enter(Phase::kPlanning, now);
}

void Explorer::Disappoint(double weight) {
  if (tour_) disappointments_.Add(tour_->goal, weight);
  tally_.dropped_goals = disappointments_.CountDropped();
}

// The next phase acts from the next step on. Until then the robot slows down.
Rates Explorer::Enter(Phase phase, const Situation& now) {
  phase_ = phase;
  phase_began_ = now.time;
  return last_command_ / 2;
}

}  // namespace stillmap::robot
