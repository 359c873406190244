#include "stillmap/robot/fetching/stand_point.h"

#include "stillmap/robot/exploring/field_of_view.h"

namespace stillmap::robot {
namespace {

// The map misplaces a thing by about this.
constexpr double kSpareReachMetres = 0.08;
constexpr double kBestDistanceMetres = 0.65;
constexpr double kFootBelowMiddleMetres = 0.1;
constexpr double kThingRadiusMetres = 0.2;
constexpr double kAwayFromTriedMetres = 0.5;

// Of the voxels on the way to above the thing, short of its own.
int ObstaclesBetween(const OddsField& voxels, const Vector3d& eye, const Vector3d& thing) {
  constexpr double kStepMetres = 0.04;
  const Vector3d way = thing + Vector3d(0, 0, kFootBelowMiddleMetres) - eye;
  int count = 0;
  for (double along = 0; along < way.norm() - kThingRadiusMetres; along += kStepMetres) {
    count += IsObstacle(voxels.AtPoint(eye + along * way.normalized())) ? 1 : 0;
  }
  return count;
}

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
  ForEachCell(lattice.Around(thing, arm.reach + arm.hand_length).intersection(lattice.Bounds()),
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
                    std::abs(distance - kBestDistanceMetres) +
                    3 * std::max(view.lowest - elevation, 0.0) +
                    0.2 * ObstaclesBetween(now.map.voxels(),
                                           place + view.height * Vector3d::UnitZ(), thing) -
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

}  // namespace stillmap::robot
