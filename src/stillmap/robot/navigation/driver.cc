#include "stillmap/robot/navigation/driver.h"

namespace stillmap::robot {
namespace {

constexpr double kSurroundingsMetres = 2.5;
constexpr std::size_t kMaxMovers = 10;
constexpr double kMoverRangeMetres = 5;
// Someone may step out from behind whatever is near.
constexpr double kSpeedWithNoRoom = 0.25;
constexpr double kSpeedPerMetreOfRoom = 1;
// To keep up with someone who walks through a door.
constexpr double kHaste = 2.5;
constexpr double kSpeedWithoutScanner = 0.5;

std::vector<TrackedMover> NearestMovers(const Situation& now) {
  const auto distance = [&](const TrackedMover& mover) {
    return mover.WayTo(now.state.position, 0).norm();
  };
  std::vector<TrackedMover> movers = now.movers;
  std::erase_if(movers,
                [&](const TrackedMover& mover) { return distance(mover) > kMoverRangeMetres; });
  std::ranges::stable_sort(movers, {}, distance);
  movers.resize(std::min(movers.size(), kMaxMovers));
  return movers;
}

}  // namespace

Driver::Driver(const Description& robot, Pace pace)
    : body_(robot.body), sees_all_round_(robot.scanner.has_value()), pace_(pace) {}

void Driver::Follow(Route route) {
  route_ = std::move(route);
  progress_ = 0;
  is_blocked_ = false;
}

Rates Driver::Step(const Situation& now, double stop_at, double heading) {
  constexpr double kMaxAdvanceMetres = 0.5;
  constexpr double kMaxStrayMetres = 1;
  const BaseState& state = now.state;
  progress_ = route_.Nearest(state.position, progress_, progress_ + kMaxAdvanceMetres);
  const Clearance clearance(now.map.SpaceAround(state.position, kSurroundingsMetres), now.returns);
  is_blocked_ =
      IsBlocked(clearance) || (route_.At(progress_) - state.position).norm() > kMaxStrayMetres;
  way_out_ = clearance.At(state.position).gradient.normalized();

  const Aim aim = AimFor(state, clearance, stop_at, heading);
  const std::vector<TrackedMover> movers = NearestMovers(now);
  const Horizon horizon{body_, state, aim, clearance, movers};
  const Rates command = controller_.Step(horizon);
  const bool may_veer = pace_ == Pace::kHasty && body_.Slides() && sees_all_round_;
  return may_veer ? Deflected(horizon, command) : Braked(horizon, command);
}

Rates Driver::Guard(const Situation& now, const Rates& command) const {
  const Clearance clearance(now.map.SpaceAround(now.state.position, kSurroundingsMetres),
                            now.returns);
  return Braked({body_, now.state, {}, clearance, NearestMovers(now)}, command);
}

Aim Driver::AimFor(const BaseState& state, const Clearance& clearance, double stop_at,
                   double heading) const {
  constexpr double kLeadMetres = 0.4;
  const auto near = [](double angle, double own) { return own + TurnBetween(own, angle); };
  const auto speed_at = [&](const Vector3d& place) {
    const double room = std::max(clearance.At(place).metres - body_.radius, 0.0);
    return (pace_ == Pace::kHasty ? kHaste : 1) * (kSpeedWithNoRoom + kSpeedPerMetreOfRoom * room);
  };
  Aim aim{.positions = {},
          .heading = near(heading, state.Heading()),
          .max_speed = std::min({body_.max_speed, speed_at(state.position),
                                 sees_all_round_ ? body_.max_speed : kSpeedWithoutScanner})};
  double speed = aim.max_speed;
  if (!body_.Slides() && std::min(stop_at, route_.length()) - progress_ > kArrivalMetres) {
    aim.course = near(BearingOf(route_.At(progress_ + kLeadMetres) - state.position), state.yaw);
    if (!body_.Pans()) aim.heading = *aim.course;
    speed *= std::max(std::cos(*aim.course - state.yaw), 0.0);
  }
  double lag = 0;  // In haste, an aim that ran on through a gap would pull it against the corner.
  for (int step = 0; step < kHorizonSteps; ++step) {
    const double ahead = (step + 1) * ToSeconds(kControlPeriod) * speed - lag;
    aim.positions[step] = route_.At(std::min(progress_ + ahead, stop_at));
    if (pace_ == Pace::kCalm) continue;
    lag += ToSeconds(kControlPeriod) * std::max(speed - speed_at(aim.positions[step]), 0.0);
  }
  return aim;
}

bool Driver::IsBlocked(const Clearance& clearance) const {
  constexpr double kSpacingMetres = 0.1;
  constexpr int kFirst = 3;
  constexpr int kLast = 20;
  constexpr double kGapMetres = 0.03;
  for (int i = kFirst; i <= kLast && progress_ + i * kSpacingMetres <= route_.length(); ++i) {
    const Vector3d ahead = route_.At(progress_ + i * kSpacingMetres);
    if (clearance.At(ahead).metres < body_.radius + kGapMetres) return true;
  }
  return false;
}

}  // namespace stillmap::robot
