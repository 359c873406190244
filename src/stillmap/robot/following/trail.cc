#include "stillmap/robot/following/trail.h"

namespace stillmap::robot {
namespace {

constexpr double kTrailSpacingMetres = 0.15;
constexpr std::size_t kMaxTrailPlaces = 200;
constexpr double kTrailHalfWidthMetres = 0.35;
// Beyond the robot and the goal, for the way round what lies between.
constexpr double kDetourMetres = 2.5;
constexpr double kFarthestGoalMetres = 12;

// What is in the way, with each bystander where they will be when the robot gets there.
std::vector<Vector3d> ObstaclesOf(const Situation& now, const Vector3d& goal) {
  constexpr double kTargetMetres = 0.6;
  constexpr double kSecondsPerMetre = 0.5;
  constexpr double kMaxSecondsAhead = 1.5;
  constexpr double kOutlineMetres = 0.35;
  constexpr int kOutlinePoints = 12;
  std::vector<Vector3d> obstacles = now.returns;
  for (const Mover& mover : now.movers) {
    if (mover.WayTo(goal, 0).norm() < kTargetMetres) continue;
    const double seconds =
        std::min(kSecondsPerMetre * mover.WayTo(now.state.position, 0).norm(), kMaxSecondsAhead);
    for (int i = 0; i < kOutlinePoints; ++i) {
      obstacles.push_back(
          LevelPose(mover.position + seconds * mover.velocity, i * kFullTurn / kOutlinePoints) *
          Vector3d(kOutlineMetres, 0, 0));
    }
  }
  return obstacles;
}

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
  const Clearance clearance(space, ObstaclesOf(now, goal));
  const RouteSearch search(space, clearance, start, InflationOf(body));
  return search.RouteTo(search.NearestTo(goal).value_or(start)).value_or(Route({start}));
}

}  // namespace stillmap::robot
