#include "stillmap/robot/following/unseen_parts.h"

#include "stillmap/robot/navigation/route_search.h"

namespace stillmap::robot {
namespace {

constexpr double kNearbyMetres = 2.5;
// How far a low thing may go on, or jut out, where the floor has not been seen.
constexpr double kUnseenMetres = 0.25;
constexpr double kExplainedMetres = 0.6;
constexpr int kLowestLayer = 1;

// Of the voxels near the robot.
OddsField LayerOf(const Situation& now, int layer) {
  const OddsField& voxels = now.map.voxels();
  Eigen::AlignedBox3i plane = voxels.lattice.Around(now.state.position, kNearbyMetres);
  plane.min().z() = plane.max().z() = layer;
  return voxels.Cropped(plane);
}

bool IsNearby(const Situation& now, const Vector3d& point) {
  return (point - now.state.position).head<2>().norm() < kNearbyMetres;
}

// To each return that the map does not explain.
void AddShoulders(const Situation& now, const OddsField& space, std::vector<Vector3d>& parts) {
  constexpr double kShoulderMetres = 0.1;
  constexpr int kShoulderPoints = 6;
  const Clearance mapped(space);
  for (const Vector3d& point : now.returns) {
    if (IsNearby(now, point) && mapped.At(point).metres > kExplainedMetres) {
      AddCircle(point, kShoulderMetres, kShoulderPoints, parts);
    }
  }
}

// The map takes the floor for free where it has seen only the space above.
void AddLowBacks(const Situation& now, const OddsField& floor, std::vector<Vector3d>& parts) {
  const OddsField over_scanner = LayerOf(now, kLowestLayer + 2);
  OddsField low = floor;
  for (int i = 0; i < low.lattice.count(); ++i) {
    if (IsObstacle(over_scanner.values[i])) low.values[i] = 0;
  }
  const Clearance from_low(low);
  for (int i = 0; i < floor.lattice.count(); ++i) {
    if (floor.values[i] != 0 || from_low[i] >= kUnseenMetres) continue;
    const Vector3d centre = floor.lattice.CentreOf(floor.lattice.CellAt(i));
    if (IsNearby(now, centre)) parts.push_back(centre);
  }
}

// The middles of the gaps that the robot fits through, where its clearance has a ridge.
std::vector<Vector3d> MiddlesOfGaps(const Lattice& lattice, const Clearance& clearance,
                                    const Body& body) {
  constexpr double kAsideMetres = 0.1;
  // A rough wall makes lower ridges.
  constexpr double kRidgeMetres = 0.015;
  std::vector<Vector3d> middles;
  ForEachCell(lattice.Bounds(), [&](const Vector3i& cell) {
    const Vector3d centre = lattice.CentreOf(cell);
    const double own = clearance.At(centre).metres;
    if (own < body.radius || own > InflationOf(body) + kUnseenMetres) return;
    double around = 0;
    for (const Vector3d& side : {Vector3d(kAsideMetres, 0, 0), Vector3d(0, kAsideMetres, 0)}) {
      around += (clearance.At(centre + side).metres + clearance.At(centre - side).metres) / 4;
    }
    if (own > around + kRidgeMetres) middles.push_back(centre);
  });
  return middles;
}

// A column's base or a chair's castors lie below the scanner, and from near by below the camera's
// view. They are only a guess, so they never close a way.
void AddFeet(const Situation& now, const OddsField& floor, const OddsField& space, const Body& body,
             std::vector<Vector3d>& parts) {
  const Clearance from_stems(LayerOf(now, kLowestLayer + 1), now.returns);
  const Clearance from_middles(OddsField(floor.lattice),
                               MiddlesOfGaps(floor.lattice, Clearance(space, now.returns), body));
  for (int i = 0; i < floor.lattice.count(); ++i) {
    // One look may have passed over a foot, at the image's lower edge.
    const bool was_seen = floor.values[i] < kMiss;
    if (was_seen || from_stems[i] >= kUnseenMetres || from_middles[i] < InflationOf(body)) continue;
    const Vector3d centre = floor.lattice.CentreOf(floor.lattice.CellAt(i));
    if (IsNearby(now, centre)) parts.push_back(centre);
  }
}

}  // namespace

void AddCircle(const Vector3d& centre, double radius, int count, std::vector<Vector3d>& points) {
  for (int i = 0; i < count; ++i) {
    points.push_back(LevelPose(centre, i * kFullTurn / count) * Vector3d(radius, 0, 0));
  }
}

Situation WithUnseenParts(Situation now, const Body& body) {
  const OddsField space = now.map.SpaceAround(now.state.position, kNearbyMetres + kExplainedMetres);
  const OddsField floor = LayerOf(now, kLowestLayer);
  std::vector<Vector3d> parts;
  AddShoulders(now, space, parts);
  AddLowBacks(now, floor, parts);
  AddFeet(now, floor, space, body, parts);
  now.returns.insert(now.returns.end(), parts.begin(), parts.end());
  return now;
}

}  // namespace stillmap::robot
