#include "stillmap/robot/fetching/stand_point.h"

namespace stillmap::robot {
namespace {

// The map misplaces a thing by about this.
constexpr double kSpareReachMetres = 0.08;
constexpr double kBestDistanceMetres = 0.65;
constexpr double kFootBelowMiddleMetres = 0.1;
constexpr double kAwayFromTriedMetres = 0.5;

}  // namespace

std::optional<Route> RouteToReach(const Situation& now, const Description& robot,
                                  const ArmDescription& arm, const Vector3d& thing,
                                  std::span<const Vector3d> tried) {
  const OddsField space = now.map.Space();
  const Clearance clearance(space, now.returns);
  const RouteSearch search(space, clearance, now.state.position, InflationOf(robot.body));
  const FieldOfView view(robot);
  const Lattice& lattice = space.lattice;
  std::optional<Vector3d> best;
  double least = INFINITY;
  ForEachCell(
      lattice.Around(thing, arm.reach + arm.hand_length).intersection(lattice.Bounds()),
      [&](const Vector3i& cell) {
        const Vector3d place = lattice.CentreOf(cell);
        const double distance = (thing - place).head<2>().norm();
        if (!search.Reaches(lattice.IndexOf(cell)) ||
            !arm.Reaches({distance + kSpareReachMetres, 0, thing.z()})) {
          return;
        }
        const double elevation =
            std::atan2(thing.z() - kFootBelowMiddleMetres - view.height, distance);
        double cost =
            std::abs(distance - kBestDistanceMetres) + 3 * std::max(view.lowest - elevation, 0.0) +
            0.2 * ObstaclesBetween(now.map.voxels(), place + view.height * Vector3d::UnitZ(),
                                   thing + kFootBelowMiddleMetres * Vector3d::UnitZ()) -
            std::min<double>(clearance[lattice.IndexOf(cell)], 2 * robot.body.radius);
        for (const Vector3d& other : tried) {
          cost += std::max(kAwayFromTriedMetres - (other - place).norm(), 0.0);
        }
        if (cost < least) {
          least = cost;
          best = place;
        }
      });
  return best ? search.RouteTo(*best) : std::nullopt;
}

std::optional<Vector3d> PlaceToSee(const Vector3d& top, const Tops& tops, const Situation& now,
                                   const RouteSearch& search) {
  // The robot stops a little off its goal, so the view must not be at the end of its range.
  constexpr double kShareOfRange = 0.7;
  constexpr int kRings = 3;
  constexpr int kBearings = 24;
  const Vector3d foot(top.x(), top.y(), 0);
  std::optional<Vector3d> best;
  for (int ring = 0; ring < kRings && !best; ++ring) {
    const double distance = kShareOfRange * tops.range() * (1 - ring / (kRings + 1.0));
    for (int i = 0; i < kBearings; ++i) {
      const Vector3d place = LevelPose(foot, i * kFullTurn / kBearings) * Vector3d(distance, 0, 0);
      const auto way = [&](const Vector3d& to) { return (to - now.state.position).norm(); };
      if ((!best || way(place) < way(*best)) && search.Reaches(place) &&
          tops.Shows(tops.Facing(top, place), top, now.map.voxels())) {
        best = place;
      }
    }
  }
  return best;
}

std::optional<Rates> DriveToFace(const Situation& now, const Description& robot,
                                 const Vector3d& point, double short_of, Driver& driver) {
  constexpr double kTurnToPointMetres = 0.8;
  constexpr double kFacingRadians = 0.1;
  const BaseState& state = now.state;
  const double stop_at = std::max(driver.route().length() - short_of, 0.0);
  const double left = stop_at - driver.progress();
  const double to_point = BearingOf(point - state.position);
  const double bearing = left < kTurnToPointMetres
                             ? to_point
                             : driver.route().CourseAt(driver.progress()).value_or(to_point);
  const double heading = bearing - FieldOfView(robot).bearing;
  if (left < Driver::kArrivalMetres &&
      std::abs(TurnBetween(state.Heading(), heading)) < kFacingRadians) {
    return std::nullopt;
  }
  return driver.Step(now, stop_at, heading);
}

}  // namespace stillmap::robot
