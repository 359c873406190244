#include "stillmap/robot/following/trail.h"

#include "stillmap/robot/following/unseen_parts.h"

namespace stillmap::robot {
namespace {

constexpr double kTrailSpacingMetres = 0.15;
constexpr std::size_t kMaxTrailPlaces = 200;
constexpr double kTrailHalfWidthMetres = 0.35;
// Beyond the robot and the goal, for the way round what lies between.
constexpr double kDetourMetres = 2.5;
constexpr double kFarthestGoalMetres = 12;
// What is unknown beyond this will be seen before the robot is there.
constexpr double kForesightMetres = 2.5;
// Beyond this, noise makes things so wide that they may close a gap which the target has passed.
constexpr double kSharpSightMetres = 1.5;
// Where there is no more, as people need little.
constexpr double kLeastRoomMetres = 0.07;
// It is quicker to wait for someone than to go so much further.
constexpr double kMaxWayRoundMetres = 2.5;

// Those who stand, or dawdle ahead. Whoever crosses, or is far, will have gone when the robot gets
// there.
void AddBystanders(const Situation& now, const Vector3d& goal, std::vector<Vector3d>& obstacles) {
  constexpr double kTargetMetres = 0.6;
  constexpr double kFarMetres = 3.5;
  constexpr double kWalkingSpeed = 0.4;
  constexpr double kBriskSpeed = 1.1;
  constexpr double kOutlineMetres = 0.4;
  constexpr int kOutlinePoints = 12;
  const Vector3d course = (goal - now.state.position).normalized();
  for (const TrackedMover& mover : now.movers) {
    const Vector3d way = mover.position - now.state.position;
    if (mover.WayTo(goal, 0).norm() < kTargetMetres || way.norm() > kFarMetres) continue;
    const double speed = mover.velocity.norm();
    const bool dawdles =
        way.dot(course) > 0 && mover.velocity.dot(course) > speed / 2 && speed < kBriskSpeed;
    if (speed >= kWalkingSpeed && !dawdles) continue;
    for (const double seconds : {0.0, 0.5, 1.0}) {
      AddCircle(mover.position + seconds * mover.velocity, kOutlineMetres, kOutlinePoints,
                obstacles);
    }
  }
}

bool HasRoomAlong(const Route& route, const Clearance& clearance, double room) {
  constexpr int kPlaces = 8;
  for (int i = 1; i <= kPlaces; ++i) {
    if (clearance.At(route.At(i * route.length() / kPlaces)).metres < room) return false;
  }
  return true;
}

Route RouteAmong(const OddsField& space, std::span<const Vector3d> obstacles, const Route& begun,
                 const Vector3d& goal, double room) {
  const Clearance clearance(space, obstacles);
  const bool goes_on = HasRoomAlong(begun, clearance, room);
  const Vector3d& first = goes_on ? begun.corners().back() : begun.corners().front();
  const RouteSearch search(space, clearance, first, room);
  std::vector<Vector3d> corners =
      search.RouteTo(search.NearestTo(goal).value_or(first)).value_or(Route({first})).corners();
  if (goes_on) corners.insert(corners.begin(), begun.corners().front());
  return Route(std::move(corners));
}

}  // namespace

void Trail::Add(const Vector3d& place) {
  if (!places_.empty() && (place - places_.back()).norm() < kTrailSpacingMetres) return;
  places_.push_back(place);
  if (places_.size() > kMaxTrailPlaces) places_.pop_front();
}

Route Trail::RouteTowards(const Situation& now, const Body& body, const Vector3d& bound_for,
                          const Vector3d& goal) const {
  const OddsField space = SpaceTowards(now, goal);
  const Route begun({now.state.position, bound_for});
  const double room = body.radius + kLeastRoomMetres;
  std::vector<Vector3d> obstacles = now.returns;
  Route direct = RouteAmong(space, obstacles, begun, goal, room);
  AddBystanders(now, goal, obstacles);
  if (obstacles.size() == now.returns.size()) return direct;
  const Route round = RouteAmong(space, obstacles, begun, goal, room);
  const auto cost = [&](const Route& route) {
    return route.length() + 2 * (route.corners().back() - goal).norm();
  };
  return cost(round) < cost(direct) + kMaxWayRoundMetres ? round : direct;
}

OddsField Trail::SpaceTowards(const Situation& now, const Vector3d& goal) const {
  const Vector3d& start = now.state.position;
  const double way = std::min((goal - start).norm(), kFarthestGoalMetres);
  OddsField space =
      now.map.SpaceAround(start + way / 2 * (goal - start).normalized(), way / 2 + kDetourMetres);
  const Lattice& lattice = space.lattice;
  const auto metres = [&](const Vector3i& cell, const Vector3d& place) {
    return (lattice.CentreOf(cell) - place).head<2>().norm();
  };
  ForEachCell(lattice.Bounds(), [&](const Vector3i& cell) {
    if (space[cell] == 0 && metres(cell, start) > kForesightMetres) space[cell] = kMiss;
  });
  for (const Vector3d& place : places_) {
    ForEachCell(lattice.Around(place, kTrailHalfWidthMetres).intersection(lattice.Bounds()),
                [&](const Vector3i& cell) {
                  if (space[cell] == 0 || (metres(cell, start) > kSharpSightMetres &&
                                           metres(cell, place) < kTrailHalfWidthMetres)) {
                    space[cell] = kMiss;
                  }
                });
  }
  return space;
}

}  // namespace stillmap::robot
