#include "stillmap/robot/following/trail.h"

namespace stillmap::robot {
namespace {

constexpr double kTrailSpacingMetres = 0.15;
constexpr std::size_t kMaxTrailPlaces = 200;
constexpr double kTrailHalfWidthMetres = 0.35;
// Beyond the robot and the goal, for the way round what lies between.
constexpr double kDetourMetres = 2.5;
constexpr double kFarthestGoalMetres = 12;

}  // namespace

void Trail::Add(const Vector3d& place) {
  if (!places_.empty() && (place - places_.back()).norm() < kTrailSpacingMetres) return;
  places_.push_back(place);
  if (places_.size() > kMaxTrailPlaces) places_.pop_front();
}

Route Trail::RouteTowards(const Situation& now, const Body& body, const Vector3d& goal) const {
  const Vector3d& start = now.state.position;
  const double way = std::min((goal - start).norm(), kFarthestGoalMetres);
  OddsField space =
      now.map.SpaceAround(start + way / 2 * (goal - start).normalized(), way / 2 + kDetourMetres);
  const Lattice& lattice = space.lattice;
  for (const Vector3d& place : places_) {
    ForEachCell(lattice.Around(place, kTrailHalfWidthMetres).intersection(lattice.Bounds()),
                [&](const Vector3i& cell) {
                  if (space[cell] == 0) space[cell] = kMiss;
                });
  }
  const Clearance clearance(space, now.returns);
  const RouteSearch search(space, clearance, start, InflationOf(body));
  return search.RouteTo(search.NearestTo(goal).value_or(start)).value_or(Route({start}));
}

}  // namespace stillmap::robot
