#include "stillmap/robot/fetching/fetcher.h"

#include <fmt/core.h>

#include "stillmap/robot/exploring/field_of_view.h"
#include "stillmap/robot/fetching/stand_point.h"

namespace stillmap::robot {
namespace {

constexpr int kAttempts = 3;
constexpr double kMaxDriveSeconds = 180;
// People may stand in the way for so long.
constexpr double kPatienceSeconds = 10;
// From where the map has it.
constexpr double kSameThingMetres = 0.3;
constexpr Time kMaxUnsighted = std::chrono::seconds(3);
// Equations 4.42 and 4.43.
constexpr double kSpeedGain = 1;
constexpr double kTurnGain = 2;
constexpr double kGraspDistanceMetres = 0.65;
constexpr double kMaxApproachSpeed = 0.15;
constexpr std::size_t kGraspsToAverage = 5;

constexpr double kHandArrivedMetres = 0.015;
constexpr double kBeforeGraspMetres = 0.16;
constexpr double kLiftMetres = 0.08;
constexpr double kNearBodyMetres = 0.22;
constexpr double kFingerRoomMetres = 0.015;
constexpr double kSetDownMetres = 0.45;

}  // namespace

Fetcher::Fetcher(const Description& robot, Arm& arm, ListedObject thing,
                 const Vector3d& destination)
    : robot_(robot), arm_(arm), thing_(std::move(thing)), destination_(destination) {}

Node Fetcher::MakeTree() {
  const Node fail = [] { return Status::kFailure; };
  const Node take = Sequence({
      [this] { return is_hopeless_ ? Status::kFailure : Status::kSuccess; },
      Leaf("navigate_to_object", kMaxDriveSeconds, std::bind_front(&Fetcher::Navigate, this)),
      Leaf("approach_object", 15, std::bind_front(&Fetcher::Approach, this)),
      Leaf("pose_estimation", 4, std::bind_front(&Fetcher::EstimatePose, this)),
      Fallback({Pick(), Sequence({MoveFingers("retract", false), Fold("retract"), fail})}),
  });
  const Node bring =
      Leaf("bring_to_user", kMaxDriveSeconds, std::bind_front(&Fetcher::Bring, this));
  return Fallback({Sequence({Retry(kAttempts, take), Retry(kAttempts, bring), Release()}),
                   Sequence({Fold("abort"), fail})});
}

Rates Fetcher::Step(const Situation& now, std::span<const Grasp> seen) {
  if (status_ != Status::kRunning) return Rates::Zero();
  if (const std::optional<Rates> command = recovery_.Step(now, driver_)) {
    needs_route_ = true;
    // It must not turn or back off with its arm out.
    const bool is_folded =
        (arm_.state().place - arm_.description().rest).norm() < kHandArrivedMetres;
    if (!recovery_.HasFailed(now)) return is_folded ? *command : Rates::Zero();
    status_ = Fail(Recovery::FaultOf(now));
    return Rates::Zero();
  }
  now_ = &now;
  seen_ = seen;
  command_.setZero();
  status_ = tree_();
  if (status_ == Status::kSuccess) fault_.clear();
  if (command_.isZero() || WantsToSee()) recovery_.Excuse(now);
  return command_;
}

Node Fetcher::Leaf(std::string_view name, double max_seconds,
                   const std::function<Status(double)>& act) {
  return [=, this, ticks = 0]() mutable {
    action_ = name;
    const double seconds = ToSeconds(kControlPeriod * ticks++);
    return seconds > max_seconds ? Fail(fmt::format("{} took over {} s.", name, max_seconds))
                                 : act(seconds);
  };
}

Status Fetcher::Navigate(double seconds) {
  if (seconds == 0) {
    tried_.push_back(now_->state.position);
    needs_route_ = true;
    planned_at_ = now_->time;
  }
  if (needs_route_) {
    std::optional<Route> route = RouteToReach(*now_, robot_, arm_.description(), thing_.position,
                                              std::span(tried_).first(tried_.size() - 1));
    if (!route) {
      if (ToSeconds(now_->time - planned_at_) < kPatienceSeconds) return Status::kRunning;
      return Fail(
          fmt::format("no place from which the arm reaches {} can be got to.", thing_.name));
    }
    tried_.back() = route->corners().back();
    driver_.Follow(std::move(*route));
    planned_at_ = now_->time;
  }
  return Drive(thing_.position, 0);
}

Status Fetcher::Bring(double seconds) {
  if (needs_route_ || seconds == 0) {
    const OddsField space = now_->map.Space();
    const Clearance clearance(space, now_->returns);
    const RouteSearch search(space, clearance, now_->state.position, InflationOf(robot_.body));
    std::optional<Route> route = search.RouteTo(destination_);
    if (seconds == 0 || route) planned_at_ = now_->time;
    needs_route_ = true;
    if (!route) {
      return ToSeconds(now_->time - planned_at_) < kPatienceSeconds ? Status::kRunning
                                                                    : Fail("the way back is shut.");
    }
    driver_.Follow(std::move(*route));
  }
  return Drive(destination_, kSetDownMetres);
}

Status Fetcher::Drive(const Vector3d& look_at, double short_of) {
  const std::optional<Rates> command = DriveToFace(*now_, robot_, look_at, short_of, driver_);
  if (!command) return Status::kSuccess;
  command_ = *command;
  needs_route_ = driver_.is_blocked() && now_->time - planned_at_ > std::chrono::seconds(1);
  return Status::kRunning;
}

std::optional<Grasp> Fetcher::Sought() const {
  const auto miss = [&](const Grasp& one) { return (one.place - thing_.position).norm(); };
  const auto nearest = std::ranges::min_element(seen_, {}, miss);
  if (nearest == seen_.end() || miss(*nearest) > kSameThingMetres) return std::nullopt;
  return *nearest;
}

Status Fetcher::Approach(double seconds) {
  constexpr double kCentredRadians = 0.05;
  constexpr double kSettledSpeed = 0.03;
  const std::optional<Grasp> seen = Sought();
  if (seen || seconds == 0) seen_at_ = now_->time;
  if (now_->time - seen_at_ > kMaxUnsighted) {
    return Fail(fmt::format("{} is not where it was mapped.", thing_.name));
  }
  if (!seen) return Status::kRunning;
  thing_.position = seen->place;
  const Vector3d in_base = now_->state.FrameFromBase().Inverse() * seen->place;
  const double turn = BearingOf(in_base) - FieldOfView(robot_).bearing;
  // It never backs off, since it sees the thing from where it is.
  command_[kForward] = std::clamp(kSpeedGain * (in_base.head<2>().norm() - kGraspDistanceMetres),
                                  0.0, kMaxApproachSpeed);
  command_[kTurn] =
      std::clamp(kTurnGain * turn, -robot_.body.max_turn_rate, robot_.body.max_turn_rate);
  command_ = driver_.Guard(*now_, command_);
  if (command_[kForward] > kSettledSpeed || std::abs(turn) > kCentredRadians) {
    return Status::kRunning;
  }
  command_.setZero();
  return Status::kSuccess;
}

Status Fetcher::EstimatePose(double seconds) {
  constexpr double kRestingRate = 0.03;
  if (seconds == 0) grasps_.clear();
  if (const std::optional<Grasp> seen = Sought(); seen && now_->state.rates.norm() < kRestingRate) {
    grasps_.push_back(*seen);
  }
  if (grasps_.size() < kGraspsToAverage) return Status::kRunning;
  grasp_ = MedianOf(grasps_);
  grasp_.place = now_->state.FrameFromBase().Inverse() * grasp_.place;
  const ArmDescription& arm = arm_.description();
  if (grasp_.width > arm.max_opening - kFingerRoomMetres) {
    is_hopeless_ = grasp_.width > 1.5 * arm.max_opening;
    return Fail(fmt::format("{} is {:.2f} m wide, and the gripper opens to {:.2f} m.", thing_.name,
                            grasp_.width, arm.max_opening));
  }
  if (!arm.Reaches(grasp_.place)) {
    return Fail(fmt::format("{} is out of the arm's reach.", thing_.name));
  }
  return Status::kSuccess;
}

Vector3d Fetcher::TowardsGrasp(double distance, double rise) const {
  const Vector3d& shoulder = arm_.description().shoulder;
  Vector3d place = shoulder;
  place.head<2>() += distance * (grasp_.place - shoulder).head<2>().normalized();
  place.z() = grasp_.place.z() + rise;
  return place;
}

Node Fetcher::MoveHand(std::string_view name, const std::function<Vector3d()>& place,
                       double slack) {
  return Leaf(name, 10, [this, place, slack, goal = Vector3d()](double seconds) mutable {
    if (seconds == 0) arm_.MoveTo(goal = place());
    const ArmState state = arm_.state();
    if (state.is_moving) return Status::kRunning;
    return (state.place - goal).norm() < kHandArrivedMetres + slack
               ? Status::kSuccess
               : Fail("something is in the arm's way.");
  });
}

Node Fetcher::MoveFingers(std::string_view name, bool closes) {
  return Leaf(name, 5, [this, closes](double seconds) {
    if (seconds == 0) arm_.Grip(closes);
    return arm_.state().is_moving ? Status::kRunning : Status::kSuccess;
  });
}

// The hand rises beside the body first, to clear the table's edge.
Node Fetcher::Pick() {
  constexpr std::string_view kName = "pick_object";
  const auto by_grasp = [this](double short_of, double rise) {
    return [=, this] {
      const double distance = (grasp_.place - arm_.description().shoulder).head<2>().norm();
      return TowardsGrasp(distance - short_of, rise);
    };
  };
  return Sequence({
      MoveHand(kName, [this] { return TowardsGrasp(kNearBodyMetres, kLiftMetres); }),
      MoveFingers(kName, false),
      MoveHand(kName, by_grasp(kBeforeGraspMetres, kLiftMetres)),
      MoveHand(kName, by_grasp(kBeforeGraspMetres, 0)),
      MoveHand(kName, by_grasp(0, 0)),
      MoveFingers(kName, true),
      [this] {
        return arm_.state().opening > kFingerRoomMetres ? Status::kSuccess
                                                        : Fail("the gripper closed on nothing.");
      },
      MoveHand(kName, by_grasp(0, kLiftMetres)),
      Fold(kName),
  });
}

// A thing whose foot was hidden is taller than it seemed, so the floor may stop the hand early.
Node Fetcher::Release() {
  constexpr double kMaxHiddenMetres = 0.15;
  constexpr std::string_view kName = "release_object";
  const auto over_floor = [this](double distance, double rise) {
    return [=, this] { return Vector3d(distance, 0, grasp_.over_foot + rise); };
  };
  return Sequence({
      MoveHand(kName, over_floor(kSetDownMetres, 0.4)),
      MoveHand(kName, over_floor(kSetDownMetres, 0.03), kMaxHiddenMetres),
      MoveFingers(kName, false),
      MoveHand(kName,
               [this] { return Vector3d(kSetDownMetres - 0.11, 0, arm_.state().place.z()); }),
      MoveHand(kName, over_floor(kSetDownMetres - 0.11, 0.4)),
      Fold(kName),
  });
}

// Back at its own height, and then to rest.
Node Fetcher::Fold(std::string_view name) {
  const auto drawn_in = [this] {
    const Vector3d& shoulder = arm_.description().shoulder;
    Vector3d place = arm_.state().place;
    const Vector2d way = (place - shoulder).head<2>();
    place.head<2>() = shoulder.head<2>() + std::min(way.norm(), kNearBodyMetres) * way.normalized();
    return place;
  };
  return Sequence(
      {MoveHand(name, drawn_in), MoveHand(name, [this] { return arm_.description().rest; })});
}

Status Fetcher::Fail(std::string cause) {
  fault_ = std::move(cause);
  command_.setZero();
  return Status::kFailure;
}

}  // namespace stillmap::robot
